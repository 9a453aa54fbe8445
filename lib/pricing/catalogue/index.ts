import { Decimal } from '../../decimal';
import { badField, quote } from '../../errors';
import { DAY_MS, toIso } from '../../time';
import { FEES, isLongContext, REGIONAL } from '../../usage/rate-class';
import type { ModelCost } from '../types';
import { CATALOGUE, keyOf, type Listing, periodAt } from './data';
import { listingWithKey } from './lookup';

export { listCatalogue } from './choices';
export { CATALOGUE };

const STALE_AFTER_DAYS = 90;
const MAX_SUGGESTIONS = 5;

/** Rate classes beyond input, output and the cache. Each one is a further price in Stripe. */
const IN_GROUP = {
	audio: (rateClass: string) => rateClass.includes('_audio'),
	batch: (rateClass: string) => rateClass.includes('_batch'),
	long: isLongContext,
	cache_write_1h: (rateClass: string) => rateClass.includes('_1h'),
	image: (rateClass: string) => /_image|_video/.test(rateClass),
	service: (rateClass: string) => /_flex|_priority|_fast/.test(rateClass),
	regional: (rateClass: string) => rateClass.endsWith(REGIONAL),
	fees: (rateClass: string) => FEES.some((fee) => fee === rateClass),
};
export type RateGroup = keyof typeof IN_GROUP;
export const RATE_GROUPS = Object.keys(IN_GROUP) as RateGroup[];

/** Charges that come with a model's ordinary calls, so that leaving them out needs a warning. */
const EVERYDAY_CHARGES = {
	request_fee: 'each request',
	input_image: 'image input',
	output_image: 'image output',
	input_video: 'video input',
	output_video: 'video output',
};

function findListing(key: string): Listing {
	const wanted = key.toLowerCase();
	const found =
		listingWithKey(key) ??
		CATALOGUE.models.find(({ provider, aliases, hostAliases = [] }) =>
			[...aliases, ...hostAliases].some((alias) => `${provider}/${alias}` === wanted),
		);
	if (found) return found;
	const name = wanted.slice(wanted.lastIndexOf('/') + 1);
	const near = CATALOGUE.models.filter(({ id, aliases }) => id === name || aliases.includes(name));
	const fix =
		near.length > 0
			? `Name the provider too: ${near.slice(0, MAX_SUGGESTIONS).map(keyOf).join(', ')}.`
			: 'Pick it from the list, or give its costs in a row of your own.';
	throw badField('A catalogue model', key, 'is not in the catalogue', fix);
}

function ageWarning(now: number): string[] {
	const days = Math.floor((now - Date.parse(CATALOGUE.date)) / DAY_MS);
	return days > STALE_AFTER_DAYS
		? [
				`The catalogue's costs are from ${CATALOGUE.date}, ${days} days ago. Check them against the provider's, or update this package.`,
			]
		: [];
}

/** The costs of a model, picked as `provider/id`, as they stand or stood at `atMs`. */
export function catalogueCost(
	key: string,
	groups: readonly RateGroup[],
	now: number,
	atMs = now,
): ModelCost {
	const listing = findListing(key);
	const { costsPer1k, longContextThreshold, otherCharges } = periodAt(listing, toIso(atMs));
	const leftOut = RATE_GROUPS.filter((group) => !groups.includes(group));
	const costs = new Map<string, Decimal>();
	for (const [rateClass, per1k] of Object.entries(costsPer1k)) {
		if (per1k && !leftOut.some((group) => IN_GROUP[group](rateClass)))
			costs.set(rateClass, new Decimal(per1k));
	}
	const uncovered = Object.entries(EVERYDAY_CHARGES)
		.filter(([rateClass]) => costsPer1k[rateClass] && !costs.has(rateClass))
		.map(([, charge]) => charge)
		.concat(otherCharges ?? []);
	const warning = `${quote(listing.id)} also has charges for ${uncovered.join(', ')}, which these costs leave out.`;
	return {
		provider: listing.provider,
		id: listing.id,
		aliases: listing.aliases,
		hostAliases: listing.hostAliases,
		longContextThreshold: (groups.includes('long') && longContextThreshold) || null,
		currency: 'USD',
		costsPer1k: costs,
		warnings: [...ageWarning(now), ...(uncovered.length > 0 ? [warning] : [])],
	};
}

/** Whether the provider of a picked model made it. */
export const isMakersOwn = ({ provider, id }: ModelCost): boolean =>
	findListing(`${provider}/${id}`).isMakers === true;

const CHANGE_DAYS = [
	...new Set(CATALOGUE.models.flatMap(({ periods }) => periods.map(({ from }) => from))),
].sort();

/** The start of the latest day, up to an ISO time, on which any listed cost changed. */
export const lastChangeMs = (time: string): number =>
	Date.parse(CHANGE_DAYS.findLast((day) => day <= time) ?? '1970-01-01');
