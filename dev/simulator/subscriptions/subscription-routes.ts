import { invalid } from '../api/errors';
import { update } from '../api/metadata';
import { page, paging, passes } from '../api/paging';
import { fields, flag, list, none, oneOf, type Read, text } from '../api/params';
import { timeRange, within } from '../api/ranges';
import { type Call, route } from '../api/route';
import { checkCardOwner } from '../cards/payment-methods';
import { isListed } from '../test-clocks/test-clocks';
import { cancelNow, planCancellation } from './cancel';
import { changeItems, itemChange } from './change-items';
import { moveTrialEnd, trial_end } from './periods';
import {
	behaviours,
	createSubscription,
	editable,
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
const filters = fields(
	{},
	{ ...paging, customer: text(), price: text(), status, test_clock: text(), created: timeRange },
);

function hasStatus(subscription: Subscription, wanted?: Read<typeof status>) {
	if (!wanted) return subscription.status !== 'canceled';
	if (wanted === 'ended') return subscription.ended_at !== null;
	return wanted === 'all' || subscription.status === wanted;
}

const changes = fields({}, { ...editable, ...behaviours, items: list(itemChange), trial_end });

function updateSubscription({ account, id }: Call, params: Read<typeof changes>) {
	const { items, trial_end, cancel_at, cancel_at_period_end, ...others } = params;
	const { proration_behavior, payment_behavior, off_session, ...plain } = others;
	const subscription = account.subscriptions.get(id);
	if (subscription.ended_at && Object.keys(params).some((name) => name !== 'metadata')) {
		throw invalid('A canceled subscription can only update its metadata.');
	}
	checkCardOwner(account, subscription.customer, params.default_payment_method);
	if (items) changeItems(account, subscription, items, params);
	if (trial_end) moveTrialEnd(account, subscription, trial_end);
	planCancellation(account, subscription, params);
	return update(subscription, plain);
}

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
			.filter((each) => isListed(each, params) && within(params.created, each.created))
			.filter(({ internal }) => internal.items.some(({ price }) => passes(params.price, price.id)));
		return page(call, found, params);
	}),
	route('GET /v1/subscriptions/:id', 'subscriptions', none, ({ account, id }) =>
		account.subscriptions.get(id),
	),
	route('POST /v1/subscriptions/:id', 'subscriptions', changes, updateSubscription),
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
		fields({}, { invoice_now: flag, prorate: flag }),
		({ account, id }, params) => cancelNow(account, account.subscriptions.get(id), params),
	),
];
