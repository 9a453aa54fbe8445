import { ApiError } from '../api/errors';
import type { Route } from '../api/route';
import { type Key, masked } from './keys';

/** What a restricted key may be given, and the name that Stripe's 403 has for each. */
const PERMISSION_NAMES = {
	meterEvents: 'billing_meter_event',
	adjustments: 'billing_meter_event_adjustment',
	meters: 'billing_meter',
	products: 'product',
	prices: 'plan',
	customers: 'customer',
	paymentMethods: 'payment_method',
	subscriptions: 'subscription',
	invoices: 'invoice',
	creditGrants: 'billing_credit_grant',
	checkout: 'checkout_session',
	paymentIntents: 'payment_intent',
	setupIntents: 'setup_intent',
	charges: 'charge',
	disputes: 'dispute',
	portal: 'customer_portal',
	tax: 'tax_calculations_and_transactions',
	alerts: 'billing_alert',
	pricingPlans: 'pricing_plan',
	testClocks: 'billing_clock',
	webhooks: 'webhook',
	events: 'event',
};

export type Resource = keyof typeof PERMISSION_NAMES;

/** Stripe splits the preview over several permissions. Here `pricingPlans` grants them all. */
const PREVIEW_NAMES: Record<string, string> = {
	metered_items: 'billable_item',
	licensed_items: 'billable_item',
	rate_cards: 'rate_card',
	license_fees: 'license_fee',
	pricing_plan_subscriptions: 'pricing_plan_subscription',
	intents: 'billing_intent',
	profiles: 'billing_profile',
};

const EXPANDED_RESOURCES: Record<string, Resource> = {
	customer: 'customers',
	payment_method: 'paymentMethods',
	product: 'products',
	invoice: 'invoices',
	subscription: 'subscriptions',
	'test_helpers.test_clock': 'testClocks',
};

export function authorise(
	account: { id: string },
	key: Key,
	{ resource, access }: Pick<Route, 'resource' | 'access'>,
	path = '',
) {
	if (key.kind === 'publishable') {
		throw new ApiError(403, 'This API call cannot be made with a publishable API key.', {
			code: 'secret_key_required',
		});
	}
	const granted = key.permissions ? key.permissions[resource] : 'write';
	const allowed = (granted === 'write' || granted === access) && !key.without?.includes(resource);
	if (allowed || key.kind === 'secret') return;
	const previewName = resource === 'pricingPlans' && PREVIEW_NAMES[path.split('/')[3] ?? ''];
	const name = `rak_${previewName || PERMISSION_NAMES[resource]}_${access}`;
	throw new ApiError(
		403,
		`The provided key '${masked(key.secret)}' does not have the required permissions for this endpoint on account '${account.id}'. Having the '${name}' permission would allow this request to continue.`,
	);
}

/** To expand an object is to read it. */
export function authoriseExpansion(account: { id: string }, key: Key, expanded: object) {
	const resource = 'object' in expanded && EXPANDED_RESOURCES[String(expanded.object)];
	if (resource) authorise(account, key, { resource, access: 'read' });
}
