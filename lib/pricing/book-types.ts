import type { Decimal } from '../decimal';
import type { Listing } from './catalogue/data';
import type { Tier } from './tiers';
import type { PriceType } from './types';

/** What one rate class of one model costs and sells for. */
export interface Price {
	provider: string;
	model: string;
	tokenType: string;
	costPer1k: Decimal;
	overheadPer1k: Decimal;
	type: PriceType;
	/** In rising order. The last is unbounded, and a flat price has only that one. */
	tiers: [Tier, ...Tier[]];
}

export interface PricedModel {
	provider: string;
	id: string;
	aliases: string[];
	longContextThreshold: number | null;
	/** By rate class. */
	prices: Map<string, Price>;
}

/** What the catalogue knows of a model in the price table. */
export interface ListedRow {
	listing: Listing;
	/** The row has the listing's own provider and ID. */
	isPicked: boolean;
	/** The row has the listing's costs, and not costs of the user's own. */
	hasListedCosts: boolean;
}

export interface ModelMatch {
	/** The models that the name may mean. More than one makes it ambiguous. */
	models: PricedModel[];
	/** The catalogue's listing of the first of them. */
	row?: ListedRow;
	/** The listing of the usage itself, where the table does not name it outright. */
	meant?: Listing;
	/** A model of a like name, passed over since it has another host's or snapshot's costs. */
	refused?: PricedModel;
}

export interface PriceBook {
	/** ISO 4217, upper case. */
	currency: string;
	/** What 1 USD is worth in the currency, where that is known. */
	usdRate?: Decimal;
	isEmpty: boolean;
	models: PricedModel[];
	prices: Price[];
	/** The price that puts a markup on a gateway's stated cost, if the table has one. */
	statedCost?: { price: Price; forEveryModel: boolean };
	/** The one model that a name means, if there is exactly one. */
	match(model: string): PricedModel | undefined;
	/** What a name comes to, at the host that served it if that is known. */
	resolve(model: string, host?: string): ModelMatch;
}
