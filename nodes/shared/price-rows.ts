import type { IExecuteFunctions } from 'n8n-workflow';
import { isObject, type Json } from '../../lib/collections';
import { isNamed, requiredRows } from './earlier-node';

/** Export Stripe Rate Card passes its rows on in one item, under `price_table`. */
export const unpackPrices = (rows: Json[]): Json[] =>
	rows.flatMap<Json>((row) =>
		Array.isArray(row.price_table) ? row.price_table.filter(isObject) : row,
	);

/** The rows of Price Table Node. Undefined where none is named, which is not an empty table. */
export const namedPriceRows = (context: IExecuteFunctions): Json[] | undefined =>
	isNamed(context, 'pricesNode') ? unpackPrices(requiredRows(context, 'pricesNode')) : undefined;
