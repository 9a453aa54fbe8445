// Who a name stands for, and their limits. The customer table is read on each call, so an edit
// counts at once.
import { type Decimal, ZERO } from '../../decimal';
import { readCustomerMap } from '../../usage/customers';
import { textOf } from '../../usage/path';
import { isStripeCustomer } from '../books/directory';
import { type CustomerRow, ownerOf } from '../customers';
import type { Ledger } from '../ledger';
import { type Limit as Budget, limitIn, LIMITS } from '../manage/settings';
import type { Condition } from '../store/store';
import type { Tables } from '../tables';

const MAX_REMEMBERED = 100_000;

export interface Identity {
	/** The Stripe customer, or else the name itself. */
	customer: string;
	/** All that their usage can go by. */
	names: string[];
	name: string;
	isFree: boolean;
	budgets: Partial<Record<Budget, Decimal>>;
}

/** A limit that cannot be read allows nothing, so that a typo does not lift it. */
function budgetIn(rows: CustomerRow[], column: Budget): Decimal | undefined {
	const { limit, problems } = limitIn(rows, column);
	return problems.length > 0 ? ZERO : limit;
}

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
	const own = rows.filter((row) => ownerOf(row) === customer);
	const refs = own.flatMap((row) => textOf(row.customer_ref) || []);
	return {
		customer,
		names: [...new Set([customer, ...refs])].sort(),
		name: textOf(own.find((row) => row.name)?.name),
		isFree: own.some((row) => row.free),
		budgets: Object.fromEntries(LIMITS.map((column) => [column, budgetIn(own, column)])),
	};
}
