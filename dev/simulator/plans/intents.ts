import type { Account, StampV2 } from '../account/account';
import { invalid, missingParameter } from '../api/errors';
import { mergeMetadata, metadata } from '../api/metadata';
import { currency, fields, list, none, oneOf, type Read, text } from '../api/params';
import { type Call, route } from '../api/route';
import { invoicePending } from '../invoicing/schedule';
import { type Cadence, cadenceData, createCadence } from './cadences';
import { applyTerms, configurations, subscribe, type Terms } from './plan-subscriptions';

const type = oneOf('pricing_plan_subscription_details');

const timing = {
	collect_at: oneOf('next_billing_date', 'on_effective_at'),
	effective_at: fields({ type: oneOf('on_reserve', 'current_billing_period_start') }),
};

const subscribing = fields(
	{ pricing_plan: text(), pricing_plan_version: text() },
	{ component_configurations: configurations, metadata },
);

const modifying = fields(
	{ pricing_plan_subscription: text() },
	{
		new_pricing_plan: text(),
		new_pricing_plan_version: text(),
		component_configurations: configurations,
	},
);

const action = fields(
	{ type: oneOf('subscribe', 'modify') },
	{
		subscribe: fields({ type, pricing_plan_subscription_details: subscribing }, timing),
		modify: fields({ type, pricing_plan_subscription_details: modifying }, timing),
	},
);

const newIntent = fields(
	{ currency, actions: list(action) },
	{ cadence: text(), cadence_data: cadenceData },
);

type NewIntent = Read<typeof newIntent>;
type Step = (cadence: Cadence) => void;

/** A change to a customer's plans. Nothing happens until it is reserved and then committed. */
export interface Intent extends StampV2, Omit<NewIntent, 'actions'> {
	status: 'draft' | 'reserved' | 'committed' | 'canceled';
	internal: { steps: Step[]; collectNow: boolean };
}

function planVersion(account: Account, currency: string, id: string, versionId?: string) {
	const plan = account.pricingPlans.get(id, 'pricing_plan');
	if (!plan.active || !plan.live_version)
		throw invalid('The pricing plan is inactive or has no live version.', 'pricing_plan');
	if (plan.currency !== currency)
		throw invalid('The pricing plan has another currency.', 'currency');
	const version = plan.internal.versions.get(versionId ?? plan.live_version);
	return { plan: id, version: version.id, components: version.entries };
}

function stepFor(account: Account, intent: NewIntent, action: NewIntent['actions'][number]): Step {
	const wholePeriod = action[action.type]?.effective_at?.type === 'current_billing_period_start';
	const terms = (
		plan: string,
		version?: string,
		configurations?: Terms['configurations'],
	): Terms => ({
		...planVersion(account, intent.currency, plan, version),
		configurations,
		wholePeriod,
	});
	if (action.type === 'subscribe' && action.subscribe) {
		const details = action.subscribe.pricing_plan_subscription_details;
		const first = terms(
			details.pricing_plan,
			details.pricing_plan_version,
			details.component_configurations,
		);
		return (cadence) => subscribe(account, cadence, first, mergeMetadata({}, details.metadata));
	}
	if (action.type !== 'modify' || !action.modify) throw missingParameter(action.type);
	const details = action.modify.pricing_plan_subscription_details;
	const subscription = account.planSubscriptions.get(details.pricing_plan_subscription, 'actions');
	if (subscription.billing_cadence !== intent.cadence)
		throw invalid('The subscription is on another cadence.', 'cadence');
	const { new_pricing_plan: plan = subscription.pricing_plan, new_pricing_plan_version: version } =
		details;
	const next = terms(plan, version, details.component_configurations);
	return () => applyTerms(account, subscription, next);
}

function createIntent({ account }: Call, params: NewIntent): Intent {
	const { actions, ...rest } = params;
	const customer = params.cadence_data?.payer.billing_profile_data.customer;
	if (!params.cadence === !customer)
		throw invalid('Give one of cadence and cadence_data.', 'cadence');
	if (customer) account.customers.get(customer, 'cadence_data');
	if (params.cadence) account.cadences.get(params.cadence, 'cadence');
	return account.intents.add({
		...account.stampV2('bilint', 'v2.billing.intent'),
		...rest,
		status: 'draft',
		internal: {
			steps: actions.map((each) => stepFor(account, params, each)),
			collectNow: actions.some((each) => each[each.type]?.collect_at === 'on_effective_at'),
		},
	});
}

function advance(
	{ account, id }: Call,
	from: Array<Intent['status']>,
	status: Intent['status'],
): Intent {
	const intent = account.intents.get(id);
	if (!from.includes(intent.status)) {
		throw invalid(
			`A ${intent.status} billing intent cannot become ${status}.`,
			undefined,
			'invalid_status_transition',
		);
	}
	return Object.assign(intent, { status });
}

function commit(call: Call): Intent {
	const { account } = call;
	const intent = advance(call, ['reserved'], 'committed');
	const cadence = intent.cadence_data
		? createCadence(account, intent.cadence_data, intent.currency)
		: account.cadences.get(intent.cadence ?? '');
	intent.cadence = cadence.id;
	for (const step of intent.internal.steps) step(cadence);
	if (intent.internal.collectNow)
		invoicePending(account, cadence.internal.schedule, 'subscription_update');
	return intent;
}

/** Subscribes in one step, on a new cadence whose month starts now. */
export function subscribeToLivePlan(account: Account, customer: string, planId: string): Cadence {
	const { currency } = account.pricingPlans.get(planId);
	const terms = { ...planVersion(account, currency, planId), wholePeriod: false };
	const month = { day_of_month: new Date(account.nowMs).getUTCDate() };
	const payer = { billing_profile_data: { customer: account.customers.get(customer).id } };
	const cadence = createCadence(
		account,
		{ billing_cycle: { type: 'month', month }, payer },
		currency,
	);
	subscribe(account, cadence, terms, {});
	invoicePending(account, cadence.internal.schedule, 'subscription_create');
	return cadence;
}

const PATH = '/v2/billing/intents';

export const intentRoutes = [
	route(`POST ${PATH}`, 'pricingPlans', newIntent, createIntent),
	route(`GET ${PATH}/:id`, 'pricingPlans', none, ({ account, id }) => account.intents.get(id)),
	route(`POST ${PATH}/:id/reserve`, 'pricingPlans', none, (call) =>
		advance(call, ['draft'], 'reserved'),
	),
	route(`POST ${PATH}/:id/commit`, 'pricingPlans', none, commit),
	route(`POST ${PATH}/:id/cancel`, 'pricingPlans', none, (call) =>
		advance(call, ['draft', 'reserved'], 'canceled'),
	),
];
