import { onPostgres } from '../../postgres';
import { workflow as onDataTables } from '../alerts';

export const workflow = onPostgres(onDataTables);
