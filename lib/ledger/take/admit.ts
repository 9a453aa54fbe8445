// Whether one record can be billed now: to whom, at which prices and in which period.
import { hash } from 'crypto';
import { readStripeCustomer } from '../../billing/metering/amount';
import { payloadFor } from '../../billing/metering/payload';
import { sum } from '../../decimal';
import { attempt, BillingError, explain } from '../../errors';
import type { RatedLine } from '../../pricing/rate-usage';
import { amountFor } from '../../pricing/tiers';
import { MAX_EVENT_LEAD_MINUTES } from '../../stripe/meter-event';
import { DAY_MS, MINUTE_MS, startOfHour } from '../../time';
import { customerOf } from '../../usage/customers';
import type { Usage } from '../../usage/types';
import type { Tab } from '../books/accounts';
import type { Cause, Decision, HeldItem } from '../books/holds';
import type { PriceTable } from '../books/price-tables';
import type { Repriced } from '../books/records';
import type { State } from '../books/state';
import type { Customers } from '../customers';
import type { HourOfUsage } from '../invoicing/booking';
import { periodAt } from '../invoicing/periods';
import { isRunning, subscriptionFor } from '../invoicing/route';
import { standInFor } from '../invoicing/stand-in';
import { RETENTION_MS } from '../limits';

export type Refusal = Pick<
	HeldItem,
	'cause' | 'reason' | 'waitsFor' | 'amount' | 'currency' | 'sample'
>;

export type Admitted = Omit<HourOfUsage, 'used'> & {
	lines: RatedLine[];
	dimensions?: Record<string, string>;
};

export interface Terms {
	decision?: Decision;
	/** It passed the test of age when it first came. */
	isOfAnyAge?: boolean;
}

export const REASONS = {
	no_subscription:
		'The customer had no subscription to these prices at the time. Subscribe them and release it with the decision "bill_now", or mark them as free. Usage from up to a day before a subscription is billed by itself.',
	two_subscriptions:
		'The customer has two subscriptions on one meter, so Stripe would charge for this usage twice. Cancel one of them.',
	conflict:
		'A record with this id was billed with other counts. Release it with the decision "replace" to correct the first, "bill_now" to bill both, or "discard".',
	irreplaceable:
		'The first record with this id is no longer kept singly, so it cannot be replaced. Correct its hour, and release this with the decision "discard".',
	billedBefore:
		'Release 0.1 billed an earlier record with this id, and kept neither its customer nor its counts. Release it with the decision "bill_now" if it is new usage, or "discard" if it is a repeat.',
	overlap:
		'An earlier usage report covers this time too, and differs in kind, in its buckets or in how it names the customer. Release it with the decision "discard" if it is the same usage, or "bill_now" if it is not.',
	too_old: `It is older than the ${RETENTION_MS / DAY_MS} days for which ids are kept, so it may have been billed before. Release it with the decision "bill_now" or "discard".`,
	in_future:
		'Its timestamp is in the future. It is billed when that time comes, or release it with the decision "bill_now".',
};

/** The Stripe customer, or the name of a free customer who is not in Stripe. */
export function customerFor(usage: Usage, { byRef, free }: Customers): string | BillingError {
	const { stripe_customer_id: id, customer_ref: ref = '' } = usage;
	if (id === undefined && !byRef.has(ref) && free.has(ref)) return ref;
	return attempt(() => readStripeCustomer(customerOf(usage, byRef)));
}

/** Changes whenever a record of this customer could be routed differently. */
export function coverOf(state: State, customers: Customers, customer: string): string {
	const tabs = (state.accounts.get(customer)?.tabs ?? []).map((tab) => [
		tab.id,
		tab.status,
		tab.startedMs,
		tab.endedMs ?? tab.cancelAtMs,
	]);
	const cover = [tabs, customers.free.has(customer), customers.names.get(customer)];
	return hash('sha256', JSON.stringify(cover)).slice(0, 12);
}

/** At the first tier's price. */
export const worthOf = (
	state: State,
	{ table, lines }: { table: PriceTable; lines: RatedLine[] },
) => ({
	amount: sum(
		lines.map(({ quantity, price }) => amountFor(quantity, price.tiers[0].pricePer1k)),
	).toFixed(),
	currency: state.tables.bookOf(table).currency,
});

function tabFor(state: State, customer: string, timeMs: number, decision?: Decision) {
	if (!state.book.tie) return standInFor(state, customer);
	const tabs = state.accounts.get(customer)?.tabs ?? [];
	const own = subscriptionFor(tabs, timeMs, state.now);
	if (decision !== 'bill_now') return own;
	const running = tabs.filter((tab: Tab) => isRunning(tab, state.now));
	return running.length === 1 ? running[0]! : own;
}

export function admit(
	state: State,
	customers: Customers,
	{ usage, customer }: { usage: Repriced; customer: string | BillingError },
	{ decision, isOfAnyAge }: Terms,
): Admitted | Refusal {
	const { now, book, tables } = state;
	const ownMs = Date.parse(usage.timestamp);
	const rated = tables.rate(usage, usage.priced_at ?? ownMs);
	const refuse = (cause: Cause, reason: string, more?: Partial<Refusal>): Refusal => ({
		cause,
		reason,
		...(!(rated instanceof BillingError) && worthOf(state, rated)),
		...more,
	});

	const isForced = decision === 'bill_now' || decision === 'free';
	if (!isForced && !isOfAnyAge && Math.max(ownMs, book.openedMs) < now - RETENTION_MS + DAY_MS) {
		return refuse('too_old', REASONS.too_old);
	}
	if (!isForced && ownMs > now + MAX_EVENT_LEAD_MINUTES * MINUTE_MS) {
		return refuse('in_future', REASONS.in_future, { waitsFor: String(startOfHour(ownMs)) });
	}
	if (customer instanceof BillingError)
		return refuse('no_customer', explain(customer), { sample: usage });
	if (rated instanceof BillingError) return refuse('no_price', explain(rated), { sample: usage });

	const dimensions = 'dimensions' in usage ? usage.dimensions : undefined;
	const sample = dimensions && {
		customer,
		model: usage.model,
		tokenType: '',
		value: '',
		dimensions,
	};
	const payload = sample && attempt(() => payloadFor(tables.latest.meter, sample));
	if (payload instanceof BillingError)
		return refuse('rejected', explain(payload), { waitsFor: String(now) });

	const { table, lines } = rated;
	const wasFree = ownMs < (state.accounts.get(customer)?.freeUntilMs ?? 0);
	if (decision === 'free' || wasFree || customers.free.has(customer)) {
		return { customer, timeMs: Math.min(ownMs, now), table, lines };
	}
	const tab = tabFor(state, customer, ownMs, decision);
	if (typeof tab === 'string') return refuse(tab, REASONS[tab]);
	const { currency } = tables.bookOf(table);
	if (tab.currency !== currency) {
		const { latest } = tables;
		if (decision === 'bill_now' && table !== latest) {
			const repriced = { usage: { ...usage, priced_at: latest.savedMs }, customer };
			return admit(state, customers, repriced, { decision });
		}
		const reason = `The prices of its time are in ${currency}, and the subscription ${tab.id} is in ${tab.currency}. Once the latest prices and the subscription are in one currency, release it with the decision "bill_now".`;
		return refuse('no_subscription', reason);
	}
	const timeMs = decision === 'bill_now' ? now : ownMs;
	const period = periodAt(tab, tab.testClockMs ?? timeMs);
	return { customer, timeMs, table, lines, dimensions, on: { tab, period } };
}
