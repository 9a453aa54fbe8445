import type { Account, Stamp } from '../account/account';
import { invalid } from '../api/errors';
import { mergeMetadata, type Metadata, metadata } from '../api/metadata';
import { embeddedList } from '../api/paging';
import { fields, flag, list, oneOf, orEmpty, type Read, text } from '../api/params';
import type { Terms } from '../invoicing/invoices';
import { awaitPeriodEnd, prorateFees, type Schedule } from '../invoicing/schedule';
import { termParams, termsOf } from '../invoicing/terms';
import { cancelParams, endSubscription, planCancellation } from './cancel';
import {
	billableOf,
	checkItems,
	type Item,
	itemDetails,
	newItem,
	proration_behavior,
} from './items';
import { checkPayable, invoiceFirst, payment_behavior } from './payment';
import { firstCycle, periodParams } from './periods';

const EMBEDDED_ITEMS = 20;

export const editable = {
	...termParams,
	...cancelParams,
	description: orEmpty(text(500)),
	metadata,
};

export const behaviours = { proration_behavior, payment_behavior, off_session: flag };

export const newSubscription = fields(
	{ customer: text(), items: list(fields({ price: text() }, itemDetails)) },
	{
		...editable,
		...behaviours,
		...periodParams,
		billing_mode: fields({ type: oneOf('classic', 'flexible') }),
	},
);

type NewSubscription = Read<typeof newSubscription>;

export interface Subscription extends Stamp, Terms {
	customer: string;
	currency: string;
	status: 'incomplete' | 'incomplete_expired' | 'trialing' | 'active' | 'past_due' | 'canceled';
	billing_mode: { type: 'classic' | 'flexible' };
	billing_cycle_anchor: number;
	start_date: number;
	trial_start: number | null;
	trial_end: number | null;
	cancel_at: number | null;
	cancel_at_period_end: boolean;
	/** When the cancellation was asked for. */
	canceled_at: number | null;
	ended_at: number | null;
	default_source: null;
	latest_invoice: string | null;
	test_clock: string | null;
	description: string | null;
	metadata: Metadata;
	readonly items: ReturnType<typeof embeddedList<Item>>;
	internal: { items: Item[]; schedule: Schedule };
}

function build(account: Account, params: NewSubscription): Subscription {
	const stamp = account.stamp('sub', 'subscription');
	const prices = params.items.map(({ price }) => account.prices.get(price, 'items'));
	const cycle = firstCycle(stamp.created, params, prices[0]);
	const { customer } = params;
	const currency = prices[0]?.currency ?? '';
	const trialEnd = cycle.inTrial ? cycle.current.end : null;
	const schedule: Schedule = {
		customer,
		currency,
		source: stamp.id,
		get parent() {
			const subscription_details = { subscription: stamp.id, metadata: subscription.metadata };
			return { type: 'subscription_details', subscription_details };
		},
		cycle,
		pending: [],
		ended: false,
		terms: () => subscription,
		billables: () => subscription.internal.items.map((item) => billableOf(account, item)),
		renews: () => cycle.current.end < cycle.stop,
		onPeriodEnd() {
			if (schedule.ended) endSubscription(account, subscription);
			else if (subscription.status === 'trialing') subscription.status = 'active';
		},
	};
	const subscription: Subscription = {
		...stamp,
		...termsOf(account, params),
		customer,
		currency,
		status: trialEnd ? 'trialing' : 'active',
		billing_mode: params.billing_mode ?? { type: 'flexible' },
		billing_cycle_anchor: trialEnd ?? params.billing_cycle_anchor ?? cycle.current.start,
		start_date: cycle.current.start,
		trial_start: trialEnd && cycle.current.start,
		trial_end: trialEnd,
		cancel_at: null,
		cancel_at_period_end: false,
		canceled_at: null,
		ended_at: null,
		default_source: null,
		latest_invoice: null,
		test_clock: account.customers.get(customer).test_clock,
		description: params.description ?? null,
		metadata: mergeMetadata({}, params.metadata),
		get items() {
			const size = Math.min(EMBEDDED_ITEMS, account.settings.maxPageSize);
			return embeddedList(
				this.internal.items,
				size,
				`/v1/subscription_items?subscription=${this.id}`,
			);
		},
		internal: { items: [], schedule },
	};
	return subscription;
}

export function createSubscription(account: Account, params: NewSubscription): Subscription {
	const customer = account.customers.get(params.customer, 'customer');
	const subscription = build(account, params);
	const { currency, start_date, internal } = subscription;
	if ((customer.currency ?? currency) !== currency) {
		throw invalid('You cannot combine currencies on a single customer.', 'currency');
	}
	internal.items = params.items.map((item) => newItem(account, subscription, item, start_date));
	checkItems(subscription, internal.items);
	const { schedule } = internal;
	prorateFees(schedule, schedule.billables(), start_date, 1);
	if (params.proration_behavior === 'none')
		schedule.pending = schedule.pending.filter((line) => !line.proration);
	checkPayable(account, subscription, params.payment_behavior);
	planCancellation(account, subscription, params);
	customer.currency = currency;
	account.subscriptions.add(subscription);
	invoiceFirst(account, subscription, params.payment_behavior);
	awaitPeriodEnd(account, schedule);
	return subscription;
}
