import { invalid } from '../api/errors';
import { update } from '../api/metadata';
import { page, paging, passes } from '../api/paging';
import { fields, flag, list, none, oneOf, type Read, text } from '../api/params';
import { route } from '../api/route';
import { freezeUsage, invoicePending } from '../invoicing/schedule';
import { changeItems, itemChange } from './change-items';
import {
	behaviours,
	createSubscription,
	editable,
	endSubscription,
	newSubscription,
	type Subscription,
} from './subscription';

const status = oneOf(
	'active',
	'all',
	'canceled',
	'ended',
	'incomplete',
	'incomplete_expired',
	'past_due',
	'paused',
	'trialing',
	'unpaid',
);
const filters = fields({}, { ...paging, customer: text(), price: text(), status });

function hasStatus(subscription: Subscription, wanted?: Read<typeof status>) {
	if (!wanted) return subscription.status !== 'canceled';
	return wanted === 'all' || subscription.status === (wanted === 'ended' ? 'canceled' : wanted);
}

const changes = fields({}, { ...editable, ...behaviours, items: list(itemChange) });
const migration = fields({ billing_mode: fields({ type: oneOf('flexible') }) });

export const subscriptionRoutes = [
	route('POST /v1/subscriptions', 'subscriptions', newSubscription, ({ account }, params) =>
		createSubscription(account, params),
	),
	route('GET /v1/subscriptions', 'subscriptions', filters, (call, params) => {
		const { account } = call;
		if (params.customer) account.customers.get(params.customer, 'customer');
		const found = account.subscriptions
			.all()
			.filter((each) => passes(params.customer, each.customer) && hasStatus(each, params.status))
			.filter(({ internal }) => internal.items.some(({ price }) => passes(params.price, price.id)));
		return page(call, found, params);
	}),
	route('GET /v1/subscriptions/:id', 'subscriptions', none, ({ account, id }) =>
		account.subscriptions.get(id),
	),
	route('POST /v1/subscriptions/:id', 'subscriptions', changes, ({ account, id }, params) => {
		const { items, proration_behavior, payment_behavior, off_session, ...rest } = params;
		const subscription = account.subscriptions.get(id);
		if (items) changeItems(account, subscription, items, proration_behavior);
		return update(subscription, rest);
	}),
	route(
		'POST /v1/subscriptions/:id/migrate',
		'subscriptions',
		migration,
		({ account, id }, params) => {
			const subscription = account.subscriptions.get(id);
			if (subscription.billing_mode.type === 'flexible') {
				throw invalid('The subscription is already in flexible billing mode.');
			}
			return update(subscription, params);
		},
	),
	route(
		'DELETE /v1/subscriptions/:id',
		'subscriptions',
		fields({}, { invoice_now: flag }),
		({ account, id }, params) => {
			const subscription = account.subscriptions.get(id);
			const { schedule } = subscription.internal;
			if (schedule.ended) throw invalid('The subscription is already canceled.');
			endSubscription(account, subscription);
			if (params.invoice_now) {
				freezeUsage(account, schedule, schedule.billables());
				invoicePending(account, schedule, 'subscription_cycle');
			}
			return subscription;
		},
	),
];
