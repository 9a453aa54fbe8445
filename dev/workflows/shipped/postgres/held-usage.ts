import { onPostgres } from '../../postgres';
import { workflow as onDataTables } from '../held-usage';

export const workflow = onPostgres(onDataTables);
