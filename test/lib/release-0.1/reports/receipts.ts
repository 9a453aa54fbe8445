import { readReceipts } from '../../../../lib/ledger/format-1/receipt-lines';
import { toIso } from '../../../../lib/time';

let serial = 0;

/** A row of billing_receipts: by default 1,000 tokens that cost 1 and sold for 2. */
export function receipt(fields = {}) {
	const timestamp = fields.timestamp ?? toIso(Date.now());
	return {
		identifier: `event-${++serial}`,
		recorded_at: timestamp,
		status: 'sent',
		stripe_customer_id: 'cus_a',
		model: 'gpt',
		token_type: 'input',
		timestamp,
		quantity: '1000',
		currency: 'USD',
		cost: '1',
		price: '2',
		...fields,
	};
}

/** So many tokens at a cost of 1 and a first-tier price of 2 for each thousand. */
export const tokens = (quantity, fields = {}) =>
	receipt({
		quantity: String(quantity),
		cost: String(quantity / 1000),
		price: String(quantity / 500),
		...fields,
	});

export const linesOf = (rows) => readReceipts(rows).lines;

/** Price rows for those tokens: 2 for each of the first ten thousand, and then `later`. */
export const tieredPrices = (price_type, later = '1.5') =>
	[
		{ client_price_per_1k: '2', tier_start_1k: 0, tier_end_1k: 10 },
		{ client_price_per_1k: later, tier_start_1k: 10, tier_end_1k: null },
	].map((tier) => ({ model_id: 'gpt', token_type: 'input', currency: 'USD', price_type, ...tier }));
