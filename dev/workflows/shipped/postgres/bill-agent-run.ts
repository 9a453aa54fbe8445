import { onPostgres } from '../../postgres';
import { workflow as onDataTables } from '../bill-agent-run';

export const workflow = onPostgres(onDataTables);
