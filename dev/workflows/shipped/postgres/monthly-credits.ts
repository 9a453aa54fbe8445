import { onPostgres } from '../../postgres';
import { workflow as onDataTables } from '../monthly-credits';

export const workflow = onPostgres(onDataTables);
