import type { Account } from '../account/account';
import { ApiError, invalid, missingParameter } from '../api/errors';
import { update } from '../api/metadata';
import { pageV2, pagingByToken } from '../api/paging';
import { currency, fields, flag, none, oneOf, type Read, text } from '../api/params';
import { type Call, route } from '../api/route';
import {
	type CatalogueObject,
	checkLookupKey,
	display_name,
	hasLookupKey,
	labelled,
	labels,
	listRoute,
	lookup_keys,
	retrieveRoute,
	tax_behavior,
} from './catalogue-object';
import { Versions } from './versions';

const reference = fields({ id: text() }, { version: text() });

const newComponent = fields(
	{ type: oneOf('rate_card', 'license_fee', 'service_action') },
	{
		...labels,
		rate_card: reference,
		license_fee: reference,
		service_action: fields({ id: text() }),
	},
);

type NewComponent = Read<typeof newComponent>;

export interface Component extends CatalogueObject, Omit<NewComponent, keyof typeof labels> {
	pricing_plan: string;
	pricing_plan_version: string;
}

export interface PricingPlan extends CatalogueObject {
	display_name: string;
	description?: string;
	currency: string;
	/** Unset until a version is made live. */
	live_version?: string;
	internal: { versions: Versions<Component> };
}

const newPlan = fields(
	{ currency, display_name, tax_behavior },
	{ ...labels, description: text(500) },
);
const planChanges = fields(
	{},
	{ ...labels, display_name, description: text(500), active: flag, live_version: text() },
);
const componentFilters = fields(
	{},
	{ ...pagingByToken, lookup_keys, pricing_plan_version: text() },
);

const versionsOf = ({ account, id }: Call) => account.pricingPlans.get(id).internal.versions;

function currencyOf(account: Account, type: Component['type'], id: string): string {
	if (type === 'service_action')
		return account.serviceActions.get(id, type).credit_grant.amount.monetary.currency;
	return (type === 'rate_card' ? account.rateCards : account.licenseFees).get(id, type).currency;
}

/** A live version never changes, so adding to one starts the next. */
function addComponent(call: Call, params: NewComponent): Component {
	const { account } = call;
	const plan = account.pricingPlans.get(call.id);
	const { versions } = plan.internal;
	const { type, [type]: target } = params;
	if (!target) throw missingParameter(type);
	if (currencyOf(account, type, target.id) !== plan.currency) {
		throw invalid('A component must have the currency of its plan.', type, 'invalid_fields');
	}
	if (versions.latest.entries.some((component) => component[type]?.id === target.id)) {
		throw invalid(`${target.id} is already a component of this plan.`, type, 'already_exists');
	}
	// With no version named, it stays on the one that is the latest now.
	const version =
		type === 'rate_card' &&
		account.rateCards.get(target.id).internal.versions.get(params.rate_card?.version).id;
	const common = labelled(
		account.stampV2('bppc', 'v2.billing.pricing_plan_component'),
		versions.latest.entries,
		params,
	);
	if (plan.live_version === versions.latest.id) versions.fork();
	const component = {
		...common,
		type,
		[type]: version ? { ...target, version } : target,
		pricing_plan: plan.id,
		pricing_plan_version: versions.latest.id,
	};
	versions.latest.entries.push(component);
	return component;
}

function namedComponent(call: Call): Component {
	const component = versionsOf(call).latest.entries.find(({ id }) => id === call.childId);
	if (!component)
		throw new ApiError(404, `No such component: '${call.childId}'`, { code: 'not_found' });
	return component;
}

const PATH = '/v2/billing/pricing_plans';

export const pricingPlanRoutes = [
	route(`POST ${PATH}`, 'pricingPlans', newPlan, ({ account }, params) =>
		account.pricingPlans.add({
			...params,
			...labelled(
				account.stampV2('bpp', 'v2.billing.pricing_plan'),
				account.pricingPlans.all(),
				params,
			),
			active: true,
			internal: {
				versions: new Versions(() => account.stampV2('bppv', 'v2.billing.pricing_plan_version')),
			},
		}),
	),
	route(`POST ${PATH}/:id`, 'pricingPlans', planChanges, (call, params) => {
		checkLookupKey(call.account.pricingPlans.all(), params.lookup_key, call.id);
		const live = params.live_version && {
			live_version: versionsOf(call).get(params.live_version).id,
		};
		return update(call.account.pricingPlans.get(call.id), { ...params, ...live });
	}),
	listRoute('pricing_plans', (account) => account.pricingPlans),
	retrieveRoute('pricing_plans', (account) => account.pricingPlans),
	route(`GET ${PATH}/:id/versions`, 'pricingPlans', fields({}, pagingByToken), (call, params) =>
		pageV2(call, versionsOf(call).list(), params),
	),
	route(`POST ${PATH}/:id/components`, 'pricingPlans', newComponent, addComponent),
	route(`GET ${PATH}/:id/components`, 'pricingPlans', componentFilters, (call, params) => {
		const { entries } = versionsOf(call).get(params.pricing_plan_version);
		return pageV2(
			call,
			entries.filter((each) => hasLookupKey(each, params.lookup_keys)).reverse(),
			params,
		);
	}),
	route(`GET ${PATH}/:id/components/:component`, 'pricingPlans', none, namedComponent),
	route(`DELETE ${PATH}/:id/components/:component`, 'pricingPlans', none, (call) => {
		const component = namedComponent(call);
		versionsOf(call).fork(component);
		return { id: component.id, object: component.object };
	}),
];
