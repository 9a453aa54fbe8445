import type { StripeRequest } from './http';

/** Each group of calls, its name in Stripe's key editor, and its name in a 403. The first match counts. */
const PERMISSIONS: Array<[path: RegExp, label: string, code: string]> = [
	[
		/^\/v\d\/billing\/meter_event_adjustments/,
		'Billing Meter Event Adjustments',
		'billing_meter_event_adjustment',
	],
	[
		/^\/v\d\/billing\/meter_event|\/event_summaries$/,
		'Billing Meter Events',
		'billing_meter_event',
	],
	[/^\/v1\/billing\/meters/, 'Billing Meters', 'billing_meter'],
	[/^\/v1\/billing\/credit_/, 'Credit Grants', 'billing_credit_grant'],
	[/^\/v1\/billing\/alerts/, 'Billing Alerts', 'billing_alert'],
	[/^\/v2\/billing\//, 'Pricing Plans', 'pricing_plan'],
	[/^\/v1\/products/, 'Products', 'product'],
	[/^\/v1\/prices/, 'Prices', 'plan'],
	[/^\/v1\/customers/, 'Customers', 'customer'],
	[/^\/v1\/subscription/, 'Subscriptions', 'subscription'],
	[/^\/v1\/invoice/, 'Invoices', 'invoice'],
	[/^\/v1\/checkout/, 'Checkout Sessions', 'checkout_session'],
	[/^\/v1\/payment_intents/, 'Payment Intents', 'payment_intent'],
	[/^\/v1\/setup_intents/, 'Setup Intents', 'setup_intent'],
	[/^\/v1\/refunds/, 'Charges and Refunds', 'charge'],
	[/^\/v1\/disputes/, 'Disputes', 'dispute'],
	[/^\/v1\/billing_portal/, 'Customer Portal', 'customer_portal'],
	[/^\/v1\/tax/, 'Tax Calculations and Transactions', 'tax_calculations_and_transactions'],
	[/^\/v1\/test_helpers\/test_clocks/, 'Test Clocks', 'billing_clock'],
	[/^\/v2\/core\/event_destinations|^\/v1\/webhook_endpoints/, 'Webhook Endpoints', 'webhook'],
	[/^\/v2\/core\/events|^\/v1\/events/, 'Events', 'event'],
];

type Call = Pick<StripeRequest, 'method' | 'path'>;

/** What the call itself needs, such as `Prices: Write`. */
export function permissionFor({ method, path }: Call): string {
	const name = PERMISSIONS.find(([pattern]) => pattern.test(path))?.[1] ?? path;
	return `${name}: ${method === 'GET' || path.endsWith('/create_preview') ? 'Read' : 'Write'}`;
}

const NAMED = /'((?:rak_)?([a-z_]+)_(read|write))'/g;

/** Stripe's own word counts: an expanded field or a preview call needs more than the path shows. */
export function missingPermission(call: Call, stripeMessage: string): string {
	const named = [...stripeMessage.matchAll(NAMED)].map(([, name, stem, access]) => {
		const label = PERMISSIONS.find(([, , code]) => code === stem)?.[1];
		return label ? `"${label}: ${access === 'read' ? 'Read' : 'Write'}" (${name})` : name;
	});
	return named.join(' or ') || `"${permissionFor(call)}"`;
}
