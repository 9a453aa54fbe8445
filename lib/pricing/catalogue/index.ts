import { Decimal } from '../../decimal';
import { badField, quote } from '../../errors';
import { DAY_MS } from '../../time';
import { isLongContext } from '../../usage/rate-class';
import type { ModelCost } from '../types';
import generated from './generated.json';

const STALE_AFTER_DAYS = 90;
const MAX_SUGGESTIONS = 5;

interface Period {
	/** The first day of these costs. Later periods are changes that the provider has announced. */
	from: string;
	costsPer1k: Record<string, string>;
	longContextThreshold?: number;
	otherCharges?: string;
}

interface Entry {
	provider: string;
	id: string;
	aliases: string[];
	periods: [Period, ...Period[]];
}

/** Written by `gulp catalogue`. Costs are in USD. */
export const CATALOGUE = generated as unknown as { name: string; date: string; models: Entry[] };

/** Rate classes beyond input, output and the cache. Each one is a further price in Stripe. */
const IN_GROUP = {
	audio: (rateClass: string) => rateClass.includes('_audio'),
	batch: (rateClass: string) => rateClass.endsWith('_batch'),
	long: isLongContext,
	cache_write_1h: (rateClass: string) => rateClass.includes('_1h'),
};
export type RateGroup = keyof typeof IN_GROUP;
export const RATE_GROUPS = Object.keys(IN_GROUP) as RateGroup[];

const keyOf = ({ provider, id }: Entry) => `${provider}/${id}`;

const periodAt = ({ periods }: Entry, now: number): Period =>
	periods.findLast(({ from }) => Date.parse(from) <= now) ?? periods[0];

/** Every model, by the key that picks it, with its input and output cost as providers print them. */
export const listCatalogue = (now: number) =>
	CATALOGUE.models.map((entry) => {
		const costs = Object.entries(periodAt(entry, now).costsPer1k)
			.filter(([rateClass]) => rateClass === 'input' || rateClass === 'output')
			.map(([rateClass, per1k]) => `${new Decimal(per1k).times(1000)} ${rateClass}`);
		return { key: keyOf(entry), summary: `USD per 1M tokens: ${costs.join(', ')}` };
	});

function findEntry(key: string): Entry {
	const wanted = key.toLowerCase();
	const found =
		CATALOGUE.models.find((entry) => keyOf(entry).toLowerCase() === wanted) ??
		CATALOGUE.models.find(({ provider, aliases }) =>
			aliases.some((alias) => `${provider}/${alias}` === wanted),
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

/** The costs of a model, picked as `provider/id`. */
export function catalogueCost(key: string, groups: readonly RateGroup[], now: number): ModelCost {
	const entry = findEntry(key);
	const { costsPer1k, longContextThreshold, otherCharges } = periodAt(entry, now);
	const leftOut = RATE_GROUPS.filter((group) => !groups.includes(group));
	const costs = Object.entries(costsPer1k).filter(
		([rateClass]) => !leftOut.some((group) => IN_GROUP[group](rateClass)),
	);
	const uncovered = `${quote(entry.id)} also has charges for ${otherCharges}, which these costs leave out.`;
	return {
		provider: entry.provider,
		id: entry.id,
		aliases: entry.aliases,
		longContextThreshold: (groups.includes('long') && longContextThreshold) || null,
		currency: 'USD',
		costsPer1k: new Map(costs.map(([rateClass, per1k]) => [rateClass, new Decimal(per1k)])),
		warnings: [...ageWarning(now), ...(otherCharges ? [uncovered] : [])],
	};
}
