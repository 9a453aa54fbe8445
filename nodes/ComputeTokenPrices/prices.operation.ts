import type { IExecuteFunctions } from 'n8n-workflow';
import { BillingError } from '../../lib/errors';
import { finish, type Outcome } from '../shared/errors';
import { priceTableOf, withPriceSource } from './price-source';
import { rejection } from './rows';

export const fields = withPriceSource(['input', 'catalogue', 'manual', 'file', 'text']);

export async function execute(context: IExecuteFunctions) {
	const { entries } = await priceTableOf(context);
	const outcomes = entries.flatMap(({ row, result }): Outcome | Outcome[] =>
		result instanceof BillingError
			? rejection(result, row.values instanceof BillingError ? null : row.values, row.item)
			: result.map((json) => ({ json, from: row.item })),
	);
	return finish(
		context,
		outcomes,
		(failed) => `${failed} of ${entries.length} cost rows could not be priced`,
	);
}
