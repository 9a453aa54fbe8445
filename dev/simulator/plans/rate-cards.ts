import type { StampV2 } from '../account/account';
import { ApiError } from '../api/errors';
import { mergeMetadata, type Metadata, metadata, update } from '../api/metadata';
import { pageV2, pagingByToken, passes } from '../api/paging';
import { currency, fields, flag, none, type Read, text } from '../api/params';
import { type Call, route } from '../api/route';
import { amountFields, type Amounts, readAmounts } from './amounts';
import {
	type CatalogueObject,
	checkLookupKey,
	display_name,
	labelled,
	labels,
	listRoute,
	retrieveRoute,
	serviceCycle,
	tax_behavior,
} from './catalogue-object';
import type { MeteredItem } from './metered-items';
import { Versions } from './versions';

export interface Rate extends StampV2, Amounts {
	metered_item: MeteredItem;
	rate_card: string;
	rate_card_version: string;
	metadata: Metadata;
}

export interface RateCard extends CatalogueObject {
	display_name: string;
	currency: string;
	tax_behavior: string;
	service_cycle: { interval: string; interval_count: number };
	live_version: string;
	internal: { versions: Versions<Rate> };
}

const newCard = fields({ currency, display_name, tax_behavior, ...serviceCycle }, labels);
const cardChanges = fields({}, { ...labels, display_name, active: flag, live_version: text() });
const newRate = fields({ metered_item: text() }, { ...amountFields, metadata });
const rateFilters = fields(
	{},
	{ ...pagingByToken, metered_item: text(), rate_card_version: text() },
);

const versionsOf = ({ account, id }: Call) => account.rateCards.get(id).internal.versions;

/** A second rate for an item starts a new version, which is not live until it is made so. */
function setRate(call: Call, params: Read<typeof newRate>): Rate {
	const versions = versionsOf(call);
	const item = call.account.meteredItems.get(params.metered_item, 'metered_item');
	const details = { ...readAmounts(params), metadata: mergeMetadata({}, params.metadata) };
	const old = versions.latest.entries.find((rate) => rate.metered_item === item);
	if (old) versions.fork(old);
	const rate = {
		...call.account.stampV2('rcdr', 'v2.billing.rate_card_rate'),
		...details,
		metered_item: item,
		rate_card: call.id,
		rate_card_version: versions.latest.id,
	};
	versions.latest.entries.push(rate);
	return rate;
}

function namedRate(call: Call): Rate {
	const rate = versionsOf(call).latest.entries.find(({ id }) => id === call.childId);
	if (!rate) throw new ApiError(404, `No such rate: '${call.childId}'`, { code: 'not_found' });
	return rate;
}

const PATH = '/v2/billing/rate_cards';

export const rateCardRoutes = [
	route(`POST ${PATH}`, 'pricingPlans', newCard, ({ account }, params) => {
		const { service_interval: interval, service_interval_count: interval_count, ...rest } = params;
		const versions = new Versions<Rate>(() =>
			account.stampV2('rcdv', 'v2.billing.rate_card_version'),
		);
		return account.rateCards.add({
			...rest,
			...labelled(account.stampV2('rcd', 'v2.billing.rate_card'), account.rateCards.all(), params),
			active: true,
			service_cycle: { interval, interval_count },
			live_version: versions.latest.id,
			internal: { versions },
		});
	}),
	route(`POST ${PATH}/:id`, 'pricingPlans', cardChanges, (call, params) => {
		const card = call.account.rateCards.get(call.id);
		checkLookupKey(call.account.rateCards.all(), params.lookup_key, call.id);
		return update(card, {
			...params,
			live_version: versionsOf(call).get(params.live_version ?? card.live_version).id,
		});
	}),
	listRoute('rate_cards', (account) => account.rateCards),
	retrieveRoute('rate_cards', (account) => account.rateCards),
	route(`GET ${PATH}/:id/versions`, 'pricingPlans', fields({}, pagingByToken), (call, params) =>
		pageV2(call, versionsOf(call).list(), params),
	),
	route(`POST ${PATH}/:id/rates`, 'pricingPlans', newRate, setRate),
	route(`GET ${PATH}/:id/rates`, 'pricingPlans', rateFilters, (call, params) => {
		const { entries } = versionsOf(call).get(params.rate_card_version);
		return pageV2(
			call,
			entries.filter((rate) => passes(params.metered_item, rate.metered_item.id)).reverse(),
			params,
		);
	}),
	route(`GET ${PATH}/:id/rates/:rate`, 'pricingPlans', none, namedRate),
	route(`DELETE ${PATH}/:id/rates/:rate`, 'pricingPlans', none, (call) => {
		const rate = namedRate(call);
		versionsOf(call).fork(rate);
		return { id: rate.id, object: rate.object };
	}),
];
