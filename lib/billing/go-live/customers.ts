import { groupBy, uniqueBy } from '../../collections';
import { belongsTo } from '../rate-card/ownership';
import { outdatedSubscriptions } from '../rate-card/subscribers';
import type { Change } from '../rate-card/types';
import type { StripeClient } from '../../stripe/client';
import { StripeError } from '../../stripe/stripe-error';
import { count, someOf } from '../../wording';
import { listMeters } from '../meters';
import { listPlanSubscriptions } from '../subscriptions/on-pricing-plan';
import { isSharedMeter, type PriceTable } from '../plans/exported';
import { describeNoCard, NO_CARD_FIX } from '../subscriptions/collection';
import { meteredItems } from '../subscriptions/items';
import { isBilling, listAllSubscriptions, type Subscription } from '../subscriptions/subscription';
import { type Finding, finding, orOk } from './finding';

/** One way in which a customer is billed for an event name. */
export interface Cover {
	subscription: Subscription;
	eventName: string;
	fromMs: number;
	/** False for the meter of another product on the account. */
	isOwn: boolean;
}

/** A further check, given each customer's covers. */
export type UsageCheck = (covers: Map<string, Cover[]>) => Finding[];

/** A key that may not read customers has its own finding, and the rest can still be checked. */
const withoutCustomers = (stripe: StripeClient) => (error: unknown) => {
	if (error instanceof StripeError && error.status === 403) return listAllSubscriptions(stripe);
	throw error;
};

async function readCovers(
	stripe: StripeClient,
	table: PriceTable,
	changes: Change[],
): Promise<Cover[]> {
	if (isSharedMeter(table)) {
		const plan = changes.find(({ object }) => object === 'pricing_plan')?.id;
		const { eventName } = table.card.meter;
		return (await listPlanSubscriptions(stripe))
			.filter(
				(one) => isBilling(one) && (one.pricingPlan?.id === plan || belongsTo(table.card, one)),
			)
			.map((subscription) => ({
				subscription,
				eventName,
				fromMs: subscription.pricingPlan?.movedMs ?? subscription.startedMs,
				isOwn: true,
			}));
	}
	const active = (await listMeters(stripe)).filter(({ status }) => status === 'active');
	const names = new Map(active.map((meter) => [meter.id, meter.event_name]));
	const ownNames = new Set(table.card.meters.map(({ eventName }) => eventName));
	const subscriptions = await listAllSubscriptions(stripe, { expand: ['data.customer'] }).catch(
		withoutCustomers(stripe),
	);
	return subscriptions.filter(isBilling).flatMap((subscription) =>
		meteredItems(subscription).flatMap(({ meter, addedMs, price }) => {
			const eventName = names.get(meter);
			if (!eventName) return [];
			const isOwn = ownNames.has(eventName) || belongsTo(table.card, price);
			return [{ subscription, eventName, fromMs: addedMs, isOwn }];
		}),
	);
}

function billedTwice(customer: string, covers: Cover[]): Finding[] {
	const doubled = [...groupBy(covers, ({ eventName }) => eventName).values()].find(
		(same) => same.length > 1,
	);
	if (!doubled) return [];
	const ids = someOf(doubled.map(({ subscription }) => subscription.id));
	const text = `${customer} is billed more than once for ${doubled[0].eventName}, by ${ids}`;
	return [finding('customers', 'problem', text, 'Cancel all but one of them in Stripe.')];
}

function withoutCard(covers: Cover[]): Finding[] {
	const unpaid = covers.map(({ subscription }) => subscription).filter((one) => one.lacksCard);
	return uniqueBy(unpaid, ({ customer }) => customer).map(({ customer }) =>
		finding('customers', 'problem', describeNoCard(customer), NO_CARD_FIX),
	);
}

async function outdated(
	stripe: StripeClient,
	{ card }: PriceTable,
	changes: Change[],
): Promise<Finding[]> {
	return (await outdatedSubscriptions(stripe, card, changes)).map(
		({ subscription, missing_prices = [] }) => {
			const lacks = missing_prices.length > 0;
			const text = lacks ? `has no item for ${someOf(missing_prices)}` : 'bills at earlier prices';
			const fix = 'Move it to the current prices.';
			return finding(
				'customers',
				lacks ? 'problem' : 'warning',
				`The subscription ${subscription} ${text}`,
				fix,
			);
		},
	);
}

/** Whether each customer of this table is billed once, at its prices, and can pay. */
export async function customerFindings(
	stripe: StripeClient,
	table: PriceTable,
	changes: Change[],
	checkUsage?: UsageCheck,
): Promise<Finding[]> {
	const byCustomer = (some: Cover[]) => groupBy(some, (one) => one.subscription.customer);
	const covers = await readCovers(stripe, table, changes);
	const own = covers.filter(({ isOwn }) => isOwn);
	const subscribed = byCustomer(own);
	const findings = [
		...[...subscribed].flatMap(([customer, held]) => billedTwice(customer, held)),
		...(checkUsage?.(byCustomer(covers)) ?? []),
		...withoutCard(own),
		// The ledger adds and replaces items by itself.
		...(table.card.ratedByLedger ? [] : await outdated(stripe, table, changes)),
	];
	const text = `No fault was found in the subscriptions of ${count(subscribed.size, 'customer')}`;
	return orOk(findings, 'customers', text);
}
