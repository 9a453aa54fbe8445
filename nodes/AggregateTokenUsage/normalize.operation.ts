import type { IExecuteFunctions } from 'n8n-workflow';
import type { Outcome } from '../shared/errors';
import { customersOf, readInput, renamerOf } from './read-input';

/** Usage whose customer_ref is not mapped goes on as it is, because the ledger holds it until it is. */
export async function execute(context: IExecuteFunctions): Promise<Outcome[]> {
	const customers = customersOf(context);
	const rename = renamerOf(context);
	const read = await readInput(context);
	const records = read.usage.map(({ usage, from }): Outcome => {
		const { customer_ref, ...rest } = usage;
		const stripe_customer_id = customer_ref && customers.get(customer_ref);
		const json = stripe_customer_id ? { stripe_customer_id, ...rest } : usage;
		return { json: rename ? { ...json, model: rename(usage.model) } : json, from };
	});
	const place = ({ from }: Outcome) => (typeof from === 'number' ? from : (from[0] ?? 0));
	return [...records, ...read.rejected].sort((a, b) => place(a) - place(b));
}
