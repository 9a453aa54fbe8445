import { onPostgres } from '../../postgres';
import { workflow as onDataTables } from '../daily-reconciliation';

export const workflow = onPostgres(onDataTables);
