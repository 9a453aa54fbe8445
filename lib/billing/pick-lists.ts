// One page of a list that a user picks from.
import type Stripe from 'stripe';
import { METERS } from './rate-card/meters';
import type { StripeClient } from '../stripe/client';
import { activePlanSubscriptions } from './subscriptions/find';
import type { Meter } from './meters';
import { idOf } from './stripe-values';
import { nameOf, SUBSCRIPTIONS } from './subscriptions/subscription';
import { onTestClocks } from './test-clocks';

const PAGE_SIZE = 100;
const MIN_SEARCH_LENGTH = 3;

interface PickQuery {
	filter: string;
	/** From the page before. */
	cursor?: string;
}

interface PickPage {
	choices: Array<{ name: string; value: string }>;
	cursor?: string;
}

const matching = (choices: PickPage['choices'], filter: string) =>
	choices.filter(({ name }) => name.toLowerCase().includes(filter.toLowerCase()));

/** Stripe cannot filter these lists by name, so pages are read until one has a match. */
async function scan<T extends { id: string }>(
	stripe: StripeClient,
	{ filter, cursor }: PickQuery,
	list: { path: string; params?: object; hasTestClocks?: boolean; label(object: T): string },
): Promise<PickPage> {
	const params = { ...list.params, limit: PAGE_SIZE, starting_after: cursor };
	const { data, has_more } = await stripe.get<Stripe.ApiList<T>>(list.path, params);
	if (!has_more && list.hasTestClocks) {
		const onClock = (clock: object) => stripe.list<T>(list.path, { ...list.params, ...clock });
		data.push(...(await onTestClocks(stripe, onClock)));
	}
	const choices = matching(
		data.map((object) => ({ name: list.label(object), value: object.id })),
		filter,
	);
	const next = has_more ? data.at(-1)?.id : undefined;
	if (choices.length === 0 && next) return scan(stripe, { filter, cursor: next }, list);
	return { choices, cursor: next };
}

function customerLabel({ id, name, email }: Stripe.Customer): string {
	const known = [name, email].filter(Boolean).join(', ');
	return known ? `${known} (${id})` : id;
}

/** By part of a name or email address. Stripe takes no text that is shorter than three characters. */
export async function searchCustomers(stripe: StripeClient, filter: string, page?: string) {
	if (filter.length < MIN_SEARCH_LENGTH) return undefined;
	const text = `"${filter.replace(/["\\]/g, '\\$&')}"`;
	return await stripe.get<Stripe.ApiSearchResult<Stripe.Customer>>('/v1/customers/search', {
		query: `name~${text} OR email~${text}`,
		limit: PAGE_SIZE,
		page,
	});
}

export async function pickCustomers(stripe: StripeClient, query: PickQuery): Promise<PickPage> {
	if (query.filter.length < MIN_SEARCH_LENGTH || query.filter.startsWith('cus_')) {
		return scan(stripe, query, {
			path: '/v1/customers',
			hasTestClocks: true,
			label: customerLabel,
		});
	}
	const { data = [], next_page } =
		(await searchCustomers(stripe, query.filter, query.cursor)) ?? {};
	const choices = data.map((customer) => ({ name: customerLabel(customer), value: customer.id }));
	return { choices, cursor: next_page ?? undefined };
}

export const pickMeters = (stripe: StripeClient, query: PickQuery) =>
	scan<Meter>(stripe, query, {
		path: METERS,
		params: { status: 'active' },
		label: (meter) => `${meter.display_name} (${meter.event_name})`,
	});

export async function pickSubscriptions(stripe: StripeClient, query: PickQuery): Promise<PickPage> {
	const page = await scan<Stripe.Subscription>(stripe, query, {
		path: SUBSCRIPTIONS,
		hasTestClocks: true,
		params: { expand: ['data.customer'] },
		label: ({ id, customer, status }) => `${nameOf(customer) || idOf(customer)}, ${status} (${id})`,
	});
	if (page.cursor) return page;
	const onPlans = (await activePlanSubscriptions(stripe)).map(({ id, customer, customerName }) => ({
		name: `${customerName || customer}, pricing plan (${id})`,
		value: id,
	}));
	return { choices: [...page.choices, ...matching(onPlans, query.filter)] };
}
