import { onPostgres } from '../../postgres';
import { workflow as onDataTables } from '../usage-intake';

export const workflow = onPostgres(onDataTables);
