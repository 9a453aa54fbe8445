import { groupBy } from '../../collections';
import type { Receipt } from '../receipt';
import { belongsTo } from '../rate-card/ownership';
import { outdatedSubscriptions } from '../rate-card/subscribers';
import type { Change } from '../rate-card/types';
import type { StripeClient } from '../../stripe/client';
import { count, someOf } from '../../wording';
import { listMeters } from '../meters';
import { missedByMove } from '../missed-by-move';
import { listPlanSubscriptions } from '../subscriptions/on-pricing-plan';
import { isSharedMeter, type PriceTable } from '../plans/exported';
import { meteredItems } from '../subscriptions/items';
import { isBilling, listSubscriptions, type Subscription } from '../subscriptions/subscription';
import { type Finding, finding, orOk } from './finding';

/** One way in which a customer is billed for an event name. */
interface Cover {
	subscription: Subscription;
	eventName: string;
	fromMs: number;
}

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
			}));
	}
	const active = (await listMeters(stripe)).filter(({ status }) => status === 'active');
	const names = new Map(active.map((meter) => [meter.id, meter.event_name]));
	return (await listSubscriptions(stripe)).filter(isBilling).flatMap((subscription) =>
		meteredItems(subscription).flatMap(({ meter, addedMs }) => {
			const eventName = names.get(meter);
			return eventName ? [{ subscription, eventName, fromMs: addedMs }] : [];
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

function missedItem(receipt: Receipt, { subscription, fromMs }: Cover): boolean {
	const { startedMs, periodStartMs } = subscription;
	const inFirstPeriod = periodStartMs <= startedMs;
	if (Date.parse(receipt.timestamp) < startedMs) return inFirstPeriod;
	return missedByMove(receipt, subscription, fromMs);
}

function notBilled(customer: string, receipts: Receipt[], covers: Cover[]): Finding[] {
	const coverOf = (receipt: Receipt) =>
		covers.find(({ eventName }) => eventName === receipt.event_name);
	const names = (some: Receipt[]) => someOf([...new Set(some.map((one) => one.event_name))]);
	const uncovered = receipts.filter((receipt) => !coverOf(receipt));
	const early = receipts.filter((receipt) => {
		const cover = coverOf(receipt);
		return cover && missedItem(receipt, cover);
	});
	const findings: Finding[] = [];
	if (uncovered.length > 0) {
		const text = `${customer} uses ${names(uncovered)}, and no active subscription bills it`;
		const fix =
			covers.length > 0
				? "Move the customer's subscription to the current prices."
				: 'Subscribe the customer.';
		findings.push(finding('customers', 'problem', text, fix));
	}
	if (early.length > 0) {
		const text = `${customer} has ${count(early.length, 'event')} on ${names(early)} from before the subscription had that price`;
		const fix =
			'Stripe does not invoice them on this subscription. Add an invoice item in Stripe for what they are worth.';
		findings.push(finding('customers', 'warning', text, fix));
	}
	return findings;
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

/** Whether each customer is subscribed, once, to what the receipts show that they use. */
export async function customerFindings(
	stripe: StripeClient,
	table: PriceTable,
	changes: Change[],
	receipts?: Receipt[],
): Promise<Finding[]> {
	const covers = groupBy(
		await readCovers(stripe, table, changes),
		(one) => one.subscription.customer,
	);
	const posted = (receipts ?? []).filter(({ status }) => status !== 'skipped');
	const used = groupBy(posted, (receipt) => receipt.stripe_customer_id);
	const findings = [
		...[...covers].flatMap(([customer, own]) => billedTwice(customer, own)),
		...[...used].flatMap(([customer, own]) => notBilled(customer, own, covers.get(customer) ?? [])),
		...(await outdated(stripe, table, changes)),
	];
	if (!receipts) {
		const text =
			'No receipts were given, so customers who have usage and no subscription cannot be found';
		const fix = 'Read billing_receipts in an earlier node, and name it in Receipt Table Node.';
		findings.push(finding('customers', 'warning', text, fix));
	}
	const text = `All usage is on a subscription at current prices (${count(used.size, 'customer')} with usage, ${covers.size} subscribed)`;
	return orOk(findings, 'customers', text);
}
