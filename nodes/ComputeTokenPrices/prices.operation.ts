import { BillingError } from '../../lib/errors';
import type { PriceRow } from '../../lib/pricing/types';
import { count } from '../../lib/wording';
import { finish } from '../shared/errors';
import { type Outcome, rejection } from '../shared/items';
import type { Operation } from '../shared/operation';
import { priceTableOf, withPriceSource } from './price-source';
import { answerFirst, isVersion1 } from '../shared/versions';

const ANSWER = [
	'model_id',
	'token_type',
	'client_price_per_1k',
	'currency',
	'cost_per_1k',
	'gross_margin_pct',
	'warnings',
];

/** Version 1 keeps its columns, since a sheet or table may take them by name. */
const releasedColumns = ({ usd_exchange_rate, ...row }: PriceRow) => row;

export const prices: Operation = {
	fields: withPriceSource(['input', 'catalogue', 'manual', 'file', 'text']),

	async execute(context) {
		const { entries } = await priceTableOf(context);
		const shown = (price: PriceRow) =>
			isVersion1(context) ? releasedColumns(price) : answerFirst(context, price, ANSWER);
		const outcomes = entries.flatMap(({ row, result }): Outcome | Outcome[] =>
			result instanceof BillingError
				? rejection(result, row.values instanceof BillingError ? null : row.values, row.item)
				: result.map((price) => ({ json: shown(price), from: row.item })),
		);
		return finish(
			context,
			outcomes,
			(failed) => `${failed} of ${count(entries.length, 'cost row')} could not be priced`,
		);
	},
};
