import { BillingError } from '../../lib/errors';
import { count } from '../../lib/wording';
import { finish } from '../shared/errors';
import { type Outcome, rejection } from '../shared/items';
import type { Operation } from '../shared/operation';
import { priceTableOf, withPriceSource } from './price-source';

export const prices: Operation = {
	fields: withPriceSource(['input', 'catalogue', 'manual', 'file', 'text']),

	async execute(context) {
		const { entries } = await priceTableOf(context);
		const outcomes = entries.flatMap(({ row, result }): Outcome | Outcome[] =>
			result instanceof BillingError
				? rejection(result, row.values instanceof BillingError ? null : row.values, row.item)
				: result.map((json) => ({ json, from: row.item })),
		);
		return finish(
			context,
			outcomes,
			(failed) => `${failed} of ${count(entries.length, 'cost row')} could not be priced`,
		);
	},
};
