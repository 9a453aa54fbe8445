import { onPostgres } from '../../postgres';
import { workflow as onDataTables } from '../move-subscriptions';

export const workflow = onPostgres(onDataTables);
