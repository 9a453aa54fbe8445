import { PRICES } from '../../../lib/ledger/format-1/tables';
import { priceRows } from '../../lib/release-0.1/ledger/support/tables';

const HOUR = 3_600_000;

export const hoursAgo = (hours: number) => new Date(Date.now() - hours * HOUR).toISOString();

export const record = (id, input_tokens, more = {}) => ({
	id,
	stripe_customer_id: 'cus_0',
	model: 'small',
	timestamp: hoursAgo(1),
	input_tokens,
	output_tokens: 0,
	...more,
});

/** Two records for each customer, and the totals that Stripe should end with. */
export function usageOf(customers: number, prefix = 'r') {
	const usage = [];
	const due = {};
	for (let n = 0; n < customers; n++) {
		const stripe_customer_id = `cus_${n}`;
		usage.push(
			record(`${prefix}-${n}-a`, 100 + n, { stripe_customer_id, output_tokens: 7 }),
			record(`${prefix}-${n}-b`, 1, { stripe_customer_id }),
		);
		due[`${stripe_customer_id}|small|input`] = 101 + n;
		due[`${stripe_customer_id}|small|output`] = 7;
	}
	return { usage, due };
}

/** Stands for a run of the pricing workflow, for tests that are about what follows it. */
export async function givePrices({ stack, simulator }, model = 'small') {
	simulator.configure({ anyCustomer: true });
	for (const type of ['input', 'output']) simulator.addMeter(`ai_tokens_${model}_${type}`);
	await stack.n8n.tables.insert(PRICES, priceRows([model], { layout: 'meterPerPrice' }));
}
