import { finish } from '../shared/errors';
import { firstInput, type Outcome } from '../shared/items';
import type { Operation } from '../shared/operation';
import { customersOf, readInput, renamerOf, summariseRejects } from './read-input';

/** Usage whose customer_ref is not mapped goes on as it is, because the ledger holds it until it is. */
export const normalize: Operation = {
	fields: [],

	async execute(context) {
		const customers = customersOf(context);
		const rename = renamerOf(context);
		const loneWrappers = context.getNode().typeVersion >= 2 ? 'pass on' : 'leave out';
		const read = await readInput(context, { loneWrappers });
		const records = read.usage.map(({ usage, from }): Outcome => {
			const { customer_ref, ...rest } = usage;
			const stripe_customer_id = customer_ref && customers.get(customer_ref);
			const json = stripe_customer_id ? { stripe_customer_id, ...rest } : usage;
			return { json: rename ? { ...json, model: rename(usage.model) } : json, from };
		});
		const inOrder = [...records, ...read.rejects].sort((a, b) => firstInput(a) - firstInput(b));
		return finish(context, inOrder, summariseRejects);
	},
};
