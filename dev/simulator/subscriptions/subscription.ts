import type { Account, Stamp } from '../account/account';
import { seconds } from '../account/time';
import { invalid } from '../api/errors';
import { mergeMetadata, type Metadata, metadata } from '../api/metadata';
import { embeddedList } from '../api/paging';
import { fields, flag, integer, list, oneOf, orEmpty, type Read, text } from '../api/params';
import { Cycle } from '../invoicing/cycle';
import { invoicePending, prorateFees, type Schedule, startBilling } from '../invoicing/schedule';
import {
	billableOf,
	checkItems,
	type Item,
	itemDetails,
	newItem,
	proration_behavior,
} from './items';

const EMBEDDED_ITEMS = 20;

export const editable = {
	cancel_at_period_end: flag,
	collection_method: oneOf('charge_automatically', 'send_invoice'),
	days_until_due: integer(),
	description: orEmpty(text(500)),
	metadata,
};

export const behaviours = {
	proration_behavior,
	payment_behavior: oneOf('allow_incomplete', 'default_incomplete', 'error_if_incomplete'),
	off_session: flag,
};

export const newSubscription = fields(
	{ customer: text(), items: list(fields({ price: text() }, itemDetails)) },
	{
		...editable,
		...behaviours,
		billing_mode: fields({ type: oneOf('classic', 'flexible') }),
		billing_cycle_anchor: integer(),
		backdate_start_date: integer(),
	},
);

type NewSubscription = Read<typeof newSubscription>;

export interface Subscription extends Stamp {
	customer: string;
	currency: string;
	status: 'active' | 'past_due' | 'canceled';
	billing_mode: { type: 'classic' | 'flexible' };
	billing_cycle_anchor: number;
	start_date: number;
	cancel_at_period_end: boolean;
	ended_at: number | null;
	collection_method: 'charge_automatically' | 'send_invoice';
	days_until_due: number | null;
	description: string | null;
	metadata: Metadata;
	readonly items: ReturnType<typeof embeddedList<Item>>;
	internal: { items: Item[]; schedule: Schedule };
}

function cycleFor(now: number, params: NewSubscription, [first]: Item['price'][]): Cycle {
	const { backdate_start_date: start = now, billing_cycle_anchor: anchor = start } = params;
	if (!first?.recurring) throw invalid('A subscription needs recurring prices.', 'items');
	if (start > now) throw invalid('backdate_start_date must be in the past.', 'backdate_start_date');
	const latest = new Cycle(first.recurring, now, now).current.end;
	if (params.billing_cycle_anchor && (anchor < now || anchor > latest)) {
		throw invalid(
			'billing_cycle_anchor must fall between now and the next natural billing date.',
			'billing_cycle_anchor',
		);
	}
	return new Cycle(first.recurring, anchor, start);
}

function build(account: Account, params: NewSubscription): Subscription {
	const stamp = account.stamp('sub', 'subscription');
	const prices = params.items.map(({ price }) => account.prices.get(price, 'items'));
	const cycle = cycleFor(stamp.created, params, prices);
	const { customer } = params;
	const currency = prices[0]?.currency ?? '';
	const schedule: Schedule = {
		customer,
		currency,
		source: stamp.id,
		parent: { type: 'subscription_details', subscription_details: { subscription: stamp.id } },
		cycle,
		pending: [],
		ended: false,
		billables: () => subscription.internal.items.map((item) => billableOf(account, item)),
		renews: () => !subscription.cancel_at_period_end,
	};
	const subscription: Subscription = {
		...stamp,
		customer,
		currency,
		status: 'active',
		billing_mode: params.billing_mode ?? { type: 'flexible' },
		billing_cycle_anchor: params.billing_cycle_anchor ?? cycle.current.start,
		start_date: cycle.current.start,
		cancel_at_period_end: params.cancel_at_period_end ?? false,
		ended_at: null,
		collection_method: params.collection_method ?? 'charge_automatically',
		days_until_due: params.days_until_due ?? null,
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

export function endSubscription(account: Account, subscription: Subscription) {
	subscription.internal.schedule.ended = true;
	subscription.status = 'canceled';
	subscription.ended_at = seconds(account.nowMs);
}

export function createSubscription(account: Account, params: NewSubscription): Subscription {
	const customer = account.customers.get(params.customer, 'customer');
	if ((params.collection_method === 'send_invoice') !== (params.days_until_due !== undefined)) {
		throw invalid(
			'days_until_due goes with collection_method=send_invoice, and is required there.',
			'days_until_due',
		);
	}
	const subscription = build(account, params);
	const { currency, start_date, internal } = subscription;
	if ((customer.currency ?? currency) !== currency) {
		throw invalid('You cannot combine currencies on a single customer.', 'currency');
	}
	internal.items = params.items.map((item) => newItem(account, subscription, item, start_date));
	checkItems(subscription, internal.items);
	customer.currency = currency;
	account.subscriptions.add(subscription);
	const { schedule } = internal;
	prorateFees(schedule, schedule.billables(), start_date, 1);
	if (params.proration_behavior === 'none')
		schedule.pending = schedule.pending.filter((line) => !line.proration);
	invoicePending(account, schedule, 'subscription_create');
	startBilling(account, schedule, () => schedule.ended && endSubscription(account, subscription));
	return subscription;
}
