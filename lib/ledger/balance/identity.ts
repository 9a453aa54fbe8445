// Who a name stands for, and their limits. The customer table is read on each call, so an edit
// counts at once.
import { Decimal } from '../../decimal';
import { attempt, BillingError } from '../../errors';
import { isBlank, parseInRange } from '../../tables';
import { readCustomerMap } from '../../usage/customers';
import { textOf } from '../../usage/path';
import type { Ledger } from '../ledger';
import type { Condition, StoredRow } from '../store/store';
import type { Tables } from '../tables';

const MAX_LIMIT = 1e18;
const MAX_REMEMBERED = 100_000;

export const BUDGETS = ['daily_budget', 'monthly_budget', 'monthly_tokens'] as const;
export type Budget = (typeof BUDGETS)[number];

type Row = StoredRow<Tables['customers']>;

export interface Identity {
	/** The Stripe customer, or else the name itself. */
	customer: string;
	/** All that their usage can go by. */
	names: string[];
	name: string;
	isFree: boolean;
	budgets: Partial<Record<Budget, Decimal>>;
}

/** The lowest of a customer's rows counts. Blank and zero are no limit, and a typo allows nothing. */
function limitIn(rows: Row[], column: Budget): Decimal | undefined {
	const limits = rows
		.filter((row) => !isBlank(row[column]))
		.map((row) => attempt(() => parseInRange(row[column], column, [0, MAX_LIMIT])))
		.filter((cell) => cell instanceof BillingError || !cell.isZero())
		.map((cell) => (cell instanceof BillingError ? 0 : cell));
	return limits.length > 0 ? Decimal.min(...limits) : undefined;
}

export const isStripeCustomer = (name: string): boolean => name.startsWith('cus_');

/** The customer that each name last stood for. It only spares a second read. */
const lastCustomer = new Map<string, string>();

export async function identify({ store, tables }: Ledger, name: string): Promise<Identity> {
	const read = (id?: string) => {
		const any: Array<Condition<Tables['customers']>> = [['customer_ref', 'eq', name]];
		if (id) any.push(['stripe_customer_id', 'eq', id]);
		return store.find(tables.customers, { any });
	};
	const guess = isStripeCustomer(name) ? name : lastCustomer.get(name);
	let rows = await read(guess);
	const id = isStripeCustomer(name) ? name : readCustomerMap(rows).get(name);
	if (id && id !== guess) {
		if (lastCustomer.size >= MAX_REMEMBERED) lastCustomer.clear();
		lastCustomer.set(name, id);
		rows = await read(id);
	}
	const customer = id ?? name;
	const own = rows.filter(
		(row) => (textOf(row.stripe_customer_id) || textOf(row.customer_ref)) === customer,
	);
	const refs = own.flatMap((row) => textOf(row.customer_ref) || []);
	return {
		customer,
		names: [...new Set([customer, ...refs])].sort(),
		name: textOf(own.find((row) => row.name)?.name),
		isFree: own.some((row) => row.free),
		budgets: Object.fromEntries(BUDGETS.map((column) => [column, limitIn(own, column)])),
	};
}
