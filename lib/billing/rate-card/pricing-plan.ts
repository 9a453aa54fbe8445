import { path } from '../../stripe/http';
import { conflict, create, replaceIf, updateIf, post } from './changes';
import type { Meter } from './meters';
import { foreignReason, metadataFor, planKeyFor } from './ownership';
import {
	PREVIEW,
	PREVIEW_VERSION,
	PRICING_PLANS,
	type PricingPlanState,
	RATE_CARDS,
	type Versioned,
} from './preview';
import { meteredItemChanges, rateChanges } from './rates';
import type { Change, IdOf, RateCard } from './types';

const CONTAINERS = {
	rate_card: {
		collection: RATE_CARDS,
		fields: { service_interval: 'month', service_interval_count: 1 },
	},
	pricing_plan: { collection: PRICING_PLANS, fields: {} },
};
type Container = keyof typeof CONTAINERS;

const pathOf = (card: RateCard, object: Container, idOf: IdOf) =>
	CONTAINERS[object].collection + path`/${idOf(object, planKeyFor(card))}`;

function containerChange(card: RateCard, object: Container, held?: Versioned): Change {
	const subject = { object, key: planKeyFor(card) };
	if (!held) {
		const body = {
			display_name: card.name,
			lookup_key: subject.key,
			currency: card.currency,
			tax_behavior: 'exclusive',
			...CONTAINERS[object].fields,
			metadata: metadataFor(card),
		};
		return create(subject, () => [post(CONTAINERS[object].collection, body, PREVIEW_VERSION)]);
	}
	const foreign = foreignReason(card, held);
	if (foreign) return conflict(subject, held.id, foreign);
	const reason = held.active ? undefined : 'It is deactivated';
	return updateIf(reason, { ...subject, id: held.id }, (idOf) => [
		post(pathOf(card, object, idOf), { active: true }, PREVIEW_VERSION),
	]);
}

/** Makes the latest version live, after an edit by this run or by one that was cut off. */
function versionChange(card: RateCard, of: Container, edited: boolean, held?: Versioned): Change {
	const subject = { object: `${of}_version`, key: planKeyFor(card) } as const;
	const requests = (idOf: IdOf) => [
		post(pathOf(card, of, idOf), { live_version: 'latest' }, PREVIEW_VERSION),
	];
	if (!held?.live_version) return create(subject, requests);
	const isOld = edited || held.live_version !== held.latestVersion;
	const reason = isOld ? 'A later version is to go live' : undefined;
	return replaceIf(reason, { ...subject, id: held.live_version }, requests);
}

/**
 * A component names a version of the rate card, so that a subscription's plan version says which
 * rates it pays. That cannot be edited, so new rates need a new component.
 */
function componentChange(card: RateCard, state: PricingPlanState, ratesEdited: boolean): Change {
	const subject = { object: 'plan_component', key: planKeyFor(card) } as const;
	const components = (idOf: IdOf) => `${pathOf(card, 'pricing_plan', idOf)}/components`;
	const add = (idOf: IdOf) => {
		const rate_card = {
			id: idOf('rate_card', subject.key),
			version: idOf('rate_card_version', subject.key),
		};
		return post(components(idOf), { type: 'rate_card', rate_card }, PREVIEW_VERSION);
	};
	const { rateCard } = state;
	const held = rateCard && state.components.find(({ rate_card }) => rate_card?.id === rateCard.id);
	if (!held) return create(subject, (idOf) => [add(idOf)]);
	const isOld = ratesEdited || held.rate_card?.version !== rateCard.latestVersion;
	const reason = isOld ? 'It holds an earlier version of the rate card' : undefined;
	return replaceIf(reason, { ...subject, id: held.id }, (idOf) => [
		{ method: 'DELETE', path: components(idOf) + path`/${held.id}`, ...PREVIEW },
		add(idOf),
	]);
}

/** The shared layout's objects, in the order in which they must be written. */
export function pricingPlanChanges(
	card: RateCard,
	state: PricingPlanState,
	meters: Map<string, Meter>,
): Change[] {
	const rates = rateChanges(card, state);
	const ratesEdited = rates.some(({ action }) => action !== 'keep');
	const component = componentChange(card, state, ratesEdited);
	return [
		...meteredItemChanges(card, state, meters),
		containerChange(card, 'rate_card', state.rateCard),
		...rates,
		versionChange(card, 'rate_card', ratesEdited, state.rateCard),
		containerChange(card, 'pricing_plan', state.plan),
		component,
		versionChange(card, 'pricing_plan', component.action !== 'keep', state.plan),
	];
}
