import type { MeterConfig } from '../../pricing/layout';
import type { StripeRequest } from '../../stripe/http';

interface CardTier {
	/** Inclusive. Null is unbounded. */
	upToUnits: number | null;
	/** Stripe's unit: minor units of the currency for one token or spend unit, as a decimal string. */
	minorPerUnit: string;
}

export interface Amounts {
	/** Absent where every unit costs the same, and there is one tier. */
	tiering?: 'volume' | 'graduated';
	tiers: [CardTier, ...CardTier[]];
}

export interface CardMeter {
	eventName: string;
	name: string;
	/** Payload keys that prices depend on. Only the shared meter has any. */
	dimensions: string[];
}

/** A price in Stripe, or in the shared layout a metered item with its rate. */
export interface CardPrice extends Amounts {
	lookupKey: string;
	/** What the invoice line is called. */
	name: string;
	eventName: string;
	/** The spend meter's one price covers every model and token type, so it has neither. */
	model?: string;
	tokenType?: string;
	/** Set where the invoice counts packages of the meter's units. The amounts are then for one package. */
	package?: { units: number; name: string };
}

/** What Stripe should hold for a price table. */
export interface RateCard {
	name: string;
	/** Lower case, as Stripe has it. */
	currency: string;
	meter: MeterConfig;
	meters: CardMeter[];
	prices: CardPrice[];
	/** The ledger rates included tokens and a spend meter's tiers, and keeps subscriptions up to date. */
	ratedByLedger: boolean;
}

export type ObjectKind =
	| 'meter'
	| 'product'
	| 'price'
	| 'metered_item'
	| 'rate_card'
	| 'rate'
	| 'rate_card_version'
	| 'pricing_plan'
	| 'plan_component'
	| 'pricing_plan_version';

/** The ID of an object that exists already, or that an earlier change creates. */
export type IdOf = (object: ObjectKind, key: string) => string;

/** What becomes of one Stripe object. */
export interface Change {
	object: ObjectKind;
	/** Its event name or lookup key. */
	key: string;
	action: 'create' | 'replace' | 'update' | 'keep' | 'conflict';
	/** Absent while the object is still to be written. */
	id?: string;
	/** The object that it takes the place of. */
	replaces?: string;
	reason?: string;
	/** The calls that make the change. The last one's reply has the object's ID. */
	requests?: (idOf: IdOf) => StripeRequest[];
}
