import generated from './generated.json';

/** In USD, by rate class. */
export type ListedCosts = Record<string, string | undefined>;

export interface Period {
	/** The first day of these costs. */
	from: string;
	costsPer1k: ListedCosts;
	/** Lower costs, in the half hours of the UTC day that have these numbers. */
	offPeak?: { halfHours: number[]; costsPer1k: ListedCosts };
	longContextThreshold?: number;
	/** Charges that no rate class covers. */
	otherCharges?: string;
}

/** One model at one provider. */
export interface Listing {
	provider: string;
	id: string;
	name?: string;
	/** The provider made the model, and does not only host it. */
	isMakers?: true;
	aliases: string[];
	/** The maker's names for the model. They mean this listing only where the host is known. */
	hostAliases?: string[];
	/** Oldest first. The last ones may be changes that the provider has announced. */
	periods: [Period, ...Period[]];
}

/** Written by `gulp catalogue`. */
export const CATALOGUE = generated as unknown as { name: string; date: string; models: Listing[] };

export const keyOf = ({ provider, id }: Listing): string => `${provider}/${id}`;

/** `time` is ISO 8601 in UTC, which sorts as text. */
export const periodAt = ({ periods }: Listing, time: string): Period =>
	periods.findLast(({ from }) => from <= time) ?? periods[0];
