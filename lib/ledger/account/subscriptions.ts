// Brings the tabs up to date with Stripe's subscriptions.
import { hash } from 'crypto';
import type Stripe from 'stripe';
import { isManaged } from '../../billing/rate-card/ownership';
import { itemsOf } from '../../billing/rate-card/subscribers';
import { idOf } from '../../billing/stripe-values';
import { meteredItems } from '../../billing/subscriptions/items';
import { listPlanSubscriptions } from '../../billing/subscriptions/on-pricing-plan';
import {
	type Subscription,
	subscriptionFrom,
	SUBSCRIPTIONS,
} from '../../billing/subscriptions/subscription';
import { onTestClocks } from '../../billing/test-clocks';
import { removeWhere } from '../../collections';
import type { StripeClient } from '../../stripe/client';
import { DAY_MS } from '../../time';
import type { Tab } from '../books/accounts';
import type { Tie } from '../books/book';
import type { State } from '../books/state';
import { alignPeriods, restorePeriodEnding } from '../invoicing/periods';
import { emptyTab } from '../invoicing/stand-in';
import { PERIOD_RETENTION_MS } from '../limits';
import { updateItems } from './items';

/** The status of a tab whose subscription has lost this ledger's prices, or is not listed any more. */
const DETACHED = 'detached';

type Marked = { metadata?: Record<string, string> | null };

const isMarkedOurs = (tie: Tie, object: Marked) =>
	isManaged(object) && tie.eventNames.includes(object.metadata?.rate_card ?? '');

export class SubscriptionReader {
	private readonly tie: Tie;
	private readonly meters: Set<string>;

	constructor(
		private readonly state: State,
		private readonly stripe: StripeClient,
	) {
		this.tie = state.book.tie!;
		this.meters = new Set(Object.values(this.tie.meters));
	}

	/** Every subscription of the account, cancelled ones too, since one can begin and end between runs. */
	async readAll(): Promise<void> {
		const { state, stripe, tie } = this;
		const listed = new Set<string>();
		const list = (filter: object) =>
			stripe.list<Stripe.Subscription>(SUBSCRIPTIONS, { status: 'all', ...filter });
		const onClocks = await onTestClocks(stripe, (clock) =>
			list({ ...clock, expand: ['data.test_clock'] }),
		);
		for (const raw of [...(await list({})), ...onClocks]) {
			listed.add(raw.id);
			await this.update(raw);
		}
		if (tie.applied.plan || state.accounts.tabs().some(([tab]) => tab.pricingPlan)) {
			for (const one of await listPlanSubscriptions(stripe)) {
				listed.add(one.id);
				await this.updateOnPlan(one);
			}
		}
		for (const [tab, account] of state.accounts.tabs()) {
			if (listed.has(tab.id)) continue;
			tab.status = DETACHED;
			// Deleting a test clock deletes all that was on it.
			if (tab.testClockMs) removeWhere(account.tabs, (one) => one === tab);
		}
		tie.subscriptionsReadMs = state.now;
	}

	async update(raw: Stripe.Subscription, { isChanged = false } = {}): Promise<void> {
		const { state, tie } = this;
		const embedded = subscriptionFrom(raw, raw.items.data);
		const known = state.accounts.tab(embedded.customer, raw.id);
		const isOurs = isMarkedOurs(tie, raw) || this.ownItems(embedded).length > 0;
		if (!known && (!isOurs || this.isLongOver(embedded))) return;
		const tab = this.tabFor({
			...embedded,
			testClockMs: embedded.testClockMs ?? known?.testClockMs,
		});
		tab.latestInvoice = raw.latest_invoice ? idOf(raw.latest_invoice) : undefined;
		const { total_count: count } = raw.items as { total_count?: number };
		const firstPage = [count, raw.items.data.map(({ id, price }) => [id, price.id]), raw.metadata];
		const signature = hash('sha256', JSON.stringify(firstPage)).slice(0, 12);
		const isStale = raw.items.has_more && !tab.endedMs && state.now - tab.itemsRead.atMs > DAY_MS;
		if (isChanged || isStale || signature !== tab.itemsRead.signature) {
			const whole = subscriptionFrom(raw, await itemsOf(this.stripe, raw));
			await updateItems(state, this.stripe, tab, whole, this.ownItems(whole));
			tab.itemsRead = { signature, atMs: state.now };
		}
		if (!isOurs && tab.items.length === 0) tab.status = DETACHED;
	}

	async updateOnPlan(subscription: Subscription): Promise<void> {
		const { state, tie } = this;
		const known = state.accounts.tab(subscription.customer, subscription.id);
		const isOurs =
			subscription.pricingPlan?.id === tie.applied.plan?.id || isMarkedOurs(tie, subscription);
		const hasEnded = subscription.status === 'canceled';
		if (!known && (!isOurs || hasEnded)) return;
		// The preview gives no time of a cancellation, so it is taken to be when it was first seen.
		const endedMs = hasEnded ? (known?.endedMs ?? state.now) : undefined;
		const tab = this.tabFor({ ...subscription, endedMs });
		const movedMs = subscription.pricingPlan?.movedMs ?? 0;
		for (const period of tab.periods) if (movedMs > period.startMs) period.isChanged = true;
	}

	private isLongOver({ endedMs = Infinity }: Subscription): boolean {
		return endedMs < this.state.now - PERIOD_RETENTION_MS;
	}

	private ownItems(subscription: Subscription) {
		return meteredItems(subscription).filter(
			({ meter, price }) => this.meters.has(meter) || isMarkedOurs(this.tie, price),
		);
	}

	private tabFor(subscription: Subscription): Tab {
		const { accounts, now } = this.state;
		const {
			customer,
			customerName,
			createdMs,
			endsWithPeriod,
			isCollectionPaused,
			items,
			...terms
		} = subscription;
		const known = accounts.tab(customer, terms.id);
		const formerCancelAtMs = known?.cancelAtMs;
		const tab: Tab = known ? Object.assign(known, terms) : { ...emptyTab(now), ...terms };
		if (!known) accounts.ensure(customer).tabs.push(tab);
		const isOverdue = tab.status === 'past_due' || tab.status === 'unpaid';
		tab.overdueSinceMs = isOverdue ? (tab.overdueSinceMs ?? now) : undefined;
		restorePeriodEnding(tab, formerCancelAtMs);
		alignPeriods(tab);
		return tab;
	}
}
