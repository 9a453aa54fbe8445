import type { Account, StampV2 } from '../account/account';
import { seconds } from '../account/time';
import { mergeMetadata, type Metadata, metadata } from '../api/metadata';
import { pageV2, pagingByToken, passes } from '../api/paging';
import { fields, integer, list, none, oneOf, type Read, text } from '../api/params';
import { route } from '../api/route';
import { addGrant } from '../invoicing/credit-grants';
import type { Billable } from '../invoicing/lines';
import { freezeUsage, prorateFees, type Schedule } from '../invoicing/schedule';
import type { Cadence } from './cadences';
import { componentBillables } from './plan-billables';
import type { Component } from './pricing-plans';
import type { ServiceAction } from './service-actions';

export const configurations = list(
	fields({}, { pricing_plan_component: text(), lookup_key: text(), quantity: integer() }),
);

export const payerFilter = fields({ type: oneOf('customer') }, { customer: text() });

/** The plan that a subscription is to be on. */
export interface Terms {
	plan: string;
	version: string;
	components: Component[];
	configurations?: Read<typeof configurations>;
	/** Whether the terms hold from the start of the current period, or only from now. */
	wholePeriod: boolean;
}

export interface PlanSubscription extends StampV2 {
	billing_cadence: string;
	pricing_plan: string;
	pricing_plan_version: string;
	servicing_status: 'active';
	collection_status: 'current';
	servicing_status_transitions: { activated_at: string };
	metadata: Metadata;
	internal: { billables: Billable[]; actions: ServiceAction[] };
}

export function grantCredits(
	account: Account,
	{ customer, cycle }: Schedule,
	actions: ServiceAction[],
) {
	for (const { credit_grant } of actions) {
		const { expiry_config, ...grant } = credit_grant;
		// One second after the period, so that it applies to that period's invoice and no other.
		const [effective_at, expires_at] = [cycle.current.start + 1, cycle.current.end + 1];
		addGrant(account, { ...grant, customer, effective_at, expires_at });
	}
}

const quantityOf = (component: Component, terms: Terms) =>
	terms.configurations?.find(
		({ pricing_plan_component: id, lookup_key }) =>
			id === component.id || (lookup_key && lookup_key === component.lookup_key),
	)?.quantity ?? 1;

/** Puts a subscription on `terms`, and bills what it used and owes under the ones before. */
export function applyTerms(account: Account, subscription: PlanSubscription, terms: Terms) {
	const { schedule } = account.cadences.get(subscription.billing_cadence).internal;
	const since = terms.wholePeriod ? schedule.cycle.current.start : seconds(account.nowMs);
	const details = {
		pricing_plan_subscription: subscription.id,
		pricing_plan_version: terms.version,
	};
	const parent = () => ({
		type: 'pricing_plan_subscription_details',
		pricing_plan_subscription_details: details,
	});
	const before = subscription.internal;
	const billables = terms.components.flatMap((component) =>
		componentBillables(account, component, {
			quantity: quantityOf(component, terms),
			since,
			parent,
		}),
	);
	const actions = terms.components.flatMap(({ service_action }) =>
		service_action ? account.serviceActions.get(service_action.id) : [],
	);
	if (!terms.wholePeriod) freezeUsage(account, schedule, before.billables);
	prorateFees(schedule, before.billables, since, -1);
	prorateFees(schedule, billables, since, 1);
	grantCredits(
		account,
		schedule,
		actions.filter((action) => !before.actions.includes(action)),
	);
	Object.assign(subscription, {
		pricing_plan: terms.plan,
		pricing_plan_version: terms.version,
		internal: { billables, actions },
	});
}

export function subscribe(account: Account, cadence: Cadence, terms: Terms, metadata: Metadata) {
	const stamp = account.stampV2('bpps', 'v2.billing.pricing_plan_subscription');
	const subscription = account.planSubscriptions.add({
		...stamp,
		billing_cadence: cadence.id,
		pricing_plan: terms.plan,
		pricing_plan_version: terms.version,
		servicing_status: 'active',
		collection_status: 'current',
		servicing_status_transitions: { activated_at: stamp.created },
		metadata,
		internal: { billables: [], actions: [] },
	});
	cadence.internal.subscriptions.push(subscription);
	applyTerms(account, subscription, terms);
}

const filters = fields(
	{},
	{
		...pagingByToken,
		payer: payerFilter,
		billing_cadence: text(),
		pricing_plan: text(),
		pricing_plan_version: text(),
		servicing_status: oneOf('active', 'canceled', 'paused', 'pending'),
	},
);

const PATH = '/v2/billing/pricing_plan_subscriptions';

export const planSubscriptionRoutes = [
	route(`GET ${PATH}`, 'pricingPlans', filters, (call, params) => {
		const { planSubscriptions, cadences } = call.account;
		const plain = [
			'billing_cadence',
			'pricing_plan',
			'pricing_plan_version',
			'servicing_status',
		] as const;
		const found = planSubscriptions
			.all()
			.filter((each) => plain.every((name) => passes(params[name], each[name])))
			.filter((each) =>
				passes(params.payer?.customer, cadences.get(each.billing_cadence).payer.customer),
			);
		return pageV2(call, found, params);
	}),
	route(`GET ${PATH}/:id`, 'pricingPlans', none, ({ account, id }) =>
		account.planSubscriptions.get(id),
	),
	route(`POST ${PATH}/:id`, 'pricingPlans', fields({}, { metadata }), ({ account, id }, params) => {
		const subscription = account.planSubscriptions.get(id);
		subscription.metadata = mergeMetadata(subscription.metadata, params.metadata);
		return subscription;
	}),
];
