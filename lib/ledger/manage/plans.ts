// Subscribing a customer. The ledger reads the subscription at once, and does not wait for a run.
import type Stripe from 'stripe';
import { parseAmount } from '../../billing/amounts';
import { readStripeCustomer } from '../../billing/metering/amount';
import { describeSubscription } from '../../billing/plans/describe';
import { type PriceTable, readExported } from '../../billing/plans/exported';
import { parseIncludedRule } from '../../billing/plans/included';
import { checkOrder, type Order } from '../../billing/plans/order';
import { subscribe } from '../../billing/plans/subscribe';
import { readPlanSubscription } from '../../billing/subscriptions/on-pricing-plan';
import type { Subscription } from '../../billing/subscriptions/subscription';
import { badField, BillingError } from '../../errors';
import type { StripeClient } from '../../stripe/client';
import { path } from '../../stripe/http';
import { isBlank, parseInRange } from '../../tables';
import { cardFor } from '../account/apply';
import { SubscriptionReader } from '../account/subscriptions';
import { openBook } from '../books/book';
import { openDirectory } from '../books/directory';
import { PriceTables } from '../books/price-tables';
import { openState, type State } from '../books/state';
import { inspect, transact } from '../books/transaction';
import type { Ledger } from '../ledger';
import { readContact } from './contacts';
import { updatePaymentAlerts } from './payment-alerts';

/** As a user typed it. */
export interface PlanRequest {
	customer: unknown;
	/** Each month, in major units. */
	fee?: unknown;
	included?: Array<{ quantity?: unknown; model?: unknown; type?: unknown }>;
	/** Given where invoices are emailed, in place of charging a card. */
	daysUntilDue?: unknown;
}

/** The prices that Stripe holds, once it is sure that the key is for the same mode. */
export const readOffer = (ledger: Ledger, stripe: StripeClient): Promise<PriceTable> =>
	inspect(ledger, async (transaction) => {
		const [{ tie }, tables] = [await openBook(transaction), await PriceTables.open(transaction)];
		const table = tie ? tables.byId(tie.applied.table) : tables.latest;
		if (tie?.isLive !== stripe.connection.key.live) {
			throw new BillingError(
				`The prices are not in Stripe${tie ? ' in the mode of this key' : ' yet'}`,
				'Pick the same Stripe credential in every node, and execute Save prices.',
			);
		}
		const book = tables.bookOf(table);
		return { book, card: cardFor(table, book) };
	});

function readDays(value: unknown): number {
	const days = parseInRange(value, 'Days until due', [0, 730]);
	if (days.isInteger()) return days.toNumber();
	throw badField('Days until due', value, 'is not a whole number', 'Give whole days.');
}

export function readOrder(request: PlanRequest, offer: PriceTable): Order {
	const { customer, fee, included = [], daysUntilDue } = request;
	const order = {
		customer: readStripeCustomer(customer),
		fee: parseAmount(isBlank(fee) ? 0 : fee, 'The monthly fee', offer.book.currency),
		included: included.map((rule) => parseIncludedRule(rule, offer.book)),
		daysUntilDue: isBlank(daysUntilDue) ? undefined : readDays(daysUntilDue),
	};
	checkOrder(order, offer);
	return order;
}

/** Brings one tab and its customer's contact up to date. */
export async function readAgain(
	state: State,
	stripe: StripeClient,
	{ id, customer, pricingPlan }: Pick<Subscription, 'id' | 'customer' | 'pricingPlan'>,
): Promise<void> {
	const reader = new SubscriptionReader(state, stripe);
	if (pricingPlan) await reader.updateOnPlan(await readPlanSubscription(stripe, id));
	else {
		const raw = await stripe.get<Stripe.Subscription>(path`/v1/subscriptions/${id}`);
		await reader.update(raw, { isChanged: true });
	}
	const directory = await openDirectory(state.transaction);
	directory.contacts[customer] = await readContact(stripe, customer);
	updatePaymentAlerts(state, directory);
}

/** Safe to repeat. A fee is charged at once. */
export async function subscribeCustomer(
	ledger: Ledger,
	stripe: StripeClient,
	request: PlanRequest,
) {
	const offer = await readOffer(ledger, stripe);
	const order = readOrder(request, offer);
	const { subscription, created, warnings } = await subscribe(
		stripe,
		order,
		await readExported(stripe, offer),
	);
	await transact(ledger, async (transaction) =>
		readAgain(await openState(transaction), stripe, subscription),
	);
	const result = created ? 'created' : 'unchanged';
	return { result, ...describeSubscription(subscription), warnings };
}
