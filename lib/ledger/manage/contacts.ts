// Keeps the directory fresh at a cost of one read a day for each hundred subscriptions.
import type Stripe from 'stripe';
import { INVOICES } from '../../billing/invoices/read';
import { idOf, ifMissing } from '../../billing/stripe-values';
import { lacksCard } from '../../billing/subscriptions/collection';
import { readCustomer } from '../../billing/subscriptions/find';
import { nameOf, SUBSCRIPTIONS } from '../../billing/subscriptions/subscription';
import { withTestClocks } from '../../billing/test-clocks';
import { sum } from '../../decimal';
import { BillingError, explain } from '../../errors';
import { inParallel } from '../../in-parallel';
import { fromMinorUnits } from '../../pricing/currency';
import type { StripeClient } from '../../stripe/client';
import { DAY_MS } from '../../time';
import type { Tab } from '../books/accounts';
import { type Contact, isStripeCustomer, openDirectory } from '../books/directory';
import { readMonths } from '../books/months';
import { openState, type State } from '../books/state';
import { inspect, transact } from '../books/transaction';
import type { Ledger } from '../ledger';
import { StoreError } from '../store/errors';
import { updatePaymentAlerts } from './payment-alerts';

/** Customers who are new since the last reading are read singly, this many in a run. */
const MAX_SINGLE_READS = 100;

type Customer = Stripe.Customer | Stripe.DeletedCustomer;

export function contactOf(customer: Customer | undefined): Contact {
	if (!customer || customer.deleted) return { name: '', hasCard: false, isGone: true };
	const hasCard = !lacksCard({ method: 'charge_automatically', automaticTax: false }, customer);
	return { name: nameOf(customer), email: customer.email ?? undefined, hasCard };
}

export const readContact = async (stripe: StripeClient, customer: string): Promise<Contact> =>
	contactOf(await readCustomer(stripe, customer).catch(ifMissing));

async function readSubscribers(stripe: StripeClient): Promise<Map<string, Contact>> {
	const all = await withTestClocks(stripe, (clock) =>
		stripe.list<Stripe.Subscription>(SUBSCRIPTIONS, { ...clock, expand: ['data.customer'] }),
	);
	return new Map(all.map(({ customer }) => [idOf(customer), contactOf(customer as Customer)]));
}

async function readUnpaid(stripe: StripeClient, { id, currency }: Tab): Promise<[string, string]> {
	const open = await stripe.list<Stripe.Invoice>(INVOICES, { subscription: id, status: 'open' });
	return [id, fromMinorUnits(sum(open.map((one) => one.amount_remaining)), currency).toFixed()];
}

async function planReading(state: State, isForced: boolean) {
	const { accounts, holds, book, transaction, now } = state;
	const known = await openDirectory(transaction);
	const isWhole = isForced || now - known.readMs >= DAY_MS;
	if (!book.tie || (known.failure && !isWhole)) return undefined;
	// A free customer has no account, and shows only in the journal.
	const months = isWhole ? await readMonths(transaction, { fromMs: now - DAY_MS }) : [];
	const names = [...accounts.all(), ...holds, ...months.flatMap((month) => month.customers)].map(
		({ customer }) => customer,
	);
	const customers = [...new Set(names)].filter(isStripeCustomer);
	const unknown = customers.filter((id) => !known.contacts[id]);
	const overdue = accounts.tabs().flatMap(([tab]) => (tab.overdueSinceMs ? tab : []));
	const unread = overdue.filter(({ id }) => isWhole || known.unpaid[id] === undefined);
	if (!isWhole && unknown.length + unread.length === 0) return undefined;
	return { isWhole: isWhole || unknown.length > MAX_SINGLE_READS, customers, unknown, unread };
}

async function read(
	stripe: StripeClient,
	plan: NonNullable<Awaited<ReturnType<typeof planReading>>>,
) {
	const listed = plan.isWhole ? await readSubscribers(stripe) : new Map<string, Contact>();
	const singles = plan.unknown.filter((id) => !listed.has(id)).slice(0, MAX_SINGLE_READS);
	await inParallel(singles, async (id) => listed.set(id, await readContact(stripe, id)));
	return {
		contacts: plan.customers.flatMap((id) => (listed.has(id) ? [[id, listed.get(id)!]] : [])),
		unpaid: await inParallel(plan.unread, (tab) => readUnpaid(stripe, tab)),
	};
}

/** Reads what is new, and all once a day or when forced. A fault of Stripe's is kept as `failure`. */
export async function refreshContacts(ledger: Ledger, stripe: StripeClient, isForced = false) {
	const plan = await inspect(ledger, async (transaction) =>
		planReading(await openState(transaction), isForced),
	);
	if (!plan) return { customers: 0 };
	const found = await read(stripe, plan).catch((error: unknown) => {
		if (!(error instanceof BillingError) || error instanceof StoreError) throw error;
		return { contacts: [], unpaid: [], failure: explain(error) };
	});
	const failure = 'failure' in found ? found.failure : undefined;
	await transact(ledger, async (transaction) => {
		const directory = await openDirectory(transaction);
		Object.assign(directory.contacts, Object.fromEntries(found.contacts));
		Object.assign(directory.unpaid, Object.fromEntries(found.unpaid));
		if (plan.isWhole) Object.assign(directory, { readMs: transaction.now, failure });
		updatePaymentAlerts(await openState(transaction), directory);
	});
	return { customers: found.contacts.length, failure };
}
