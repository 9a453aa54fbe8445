import { onPostgres } from '../../postgres';
import { workflow as onDataTables } from '../margin-report';

export const workflow = onPostgres(onDataTables);
