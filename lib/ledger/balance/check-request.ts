import { isObject, type Json } from '../../collections';
import type { Decimal } from '../../decimal';
import { BillingError } from '../../errors';
import { isBlank, parseInRange } from '../../tables';
import { readUsage } from '../../usage/read';
import { TOKEN_TYPES, type Usage } from '../../usage/types';
import { readName } from '../../usage/values';
import { readStripeCustomer } from '../../billing/metering/amount';

const MAX_AMOUNT = 1e12;

export interface CheckRequest {
	/** A Stripe customer, or a name from the customer table. */
	name: string;
	/** What the call will cost, in major units. It stands in place of the price of `usage`. */
	amount?: Decimal;
	/** The model, with the token counts that are known. */
	usage?: Usage;
	holdId?: string;
}

/** The customer that a request names, as usage does. */
export function customerNamedIn({ stripe_customer_id: id, customer_ref: ref }: Json): string {
	const name = isBlank(id) ? readName(ref, 'customer_ref') : readStripeCustomer(id);
	if (name) return name;
	throw new BillingError('The customer is missing', 'Give stripe_customer_id or customer_ref.');
}

async function usageIn(body: Json, name: string, now: number): Promise<Usage | undefined> {
	const counts = Object.entries(body).filter(
		([field, count]) => field.endsWith('_tokens') && !isBlank(count),
	);
	if (isBlank(body.model)) {
		if (counts.length === 0) return undefined;
		throw new BillingError('Token counts cannot be priced without a model', 'Add a model field.');
	}
	const zeros = TOKEN_TYPES.map((type) => [`${type}_tokens`, 0]);
	const record = {
		customer_ref: name,
		model: body.model,
		...Object.fromEntries([...zeros, ...counts]),
	};
	const { usage, rejected } = await readUsage(record, { now });
	if (usage[0]) return usage[0];
	throw new BillingError('The call cannot be priced', rejected[0]?.reason ?? 'Check its counts.');
}

export async function readCheck(body: unknown, now: number): Promise<CheckRequest> {
	if (!isObject(body)) {
		const fix = 'Send JSON such as {"customer_ref": "ada", "amount": "0.05"}.';
		throw new BillingError('The check is not an object', fix);
	}
	const name = customerNamedIn(body);
	return {
		name,
		amount: isBlank(body.amount) ? undefined : parseInRange(body.amount, 'amount', [0, MAX_AMOUNT]),
		usage: await usageIn(body, name, now),
		holdId: readName(body.hold_id, 'hold_id'),
	};
}
