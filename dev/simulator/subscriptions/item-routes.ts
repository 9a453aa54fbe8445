import { ApiError } from '../api/errors';
import { page, paging } from '../api/paging';
import { fields, flag, none, text } from '../api/params';
import { type Call, route } from '../api/route';
import { changeItems } from './change-items';
import { itemDetails, proration_behavior } from './items';
import { payment_behavior } from './payment';

function find({ account, id }: Call) {
	for (const subscription of account.subscriptions.all()) {
		const item = subscription.internal.items.find((each) => each.id === id);
		if (item) return { subscription, item };
	}
	throw new ApiError(404, `No such subscription item: '${id}'`, { code: 'resource_missing' });
}

const PATH = '/v1/subscription_items';
const details = { ...itemDetails, proration_behavior, payment_behavior };

export const itemRoutes = [
	route(`GET ${PATH}`, 'subscriptions', fields({ subscription: text() }, paging), (call, params) =>
		page(
			call,
			call.account.subscriptions.get(params.subscription, 'subscription').internal.items,
			params,
		),
	),
	route(
		`POST ${PATH}`,
		'subscriptions',
		fields({ subscription: text(), price: text() }, details),
		(call, params) => {
			const subscription = call.account.subscriptions.get(params.subscription, 'subscription');
			changeItems(call.account, subscription, [params], params);
			return find({ ...call, id: subscription.internal.items.at(-1)?.id ?? '' }).item;
		},
	),
	route(`GET ${PATH}/:id`, 'subscriptions', none, (call) => find(call).item),
	route(
		`POST ${PATH}/:id`,
		'subscriptions',
		fields({}, { price: text(), ...details }),
		(call, params) => {
			changeItems(call.account, find(call).subscription, [{ ...params, id: call.id }], params);
			return find(call).item;
		},
	),
	route(
		`DELETE ${PATH}/:id`,
		'subscriptions',
		fields({}, { clear_usage: flag, proration_behavior }),
		(call, params) => {
			const { account, id } = call;
			changeItems(account, find(call).subscription, [{ id, deleted: true }], params);
			return { id, object: 'subscription_item', deleted: true };
		},
	),
];
