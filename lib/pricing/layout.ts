import { Decimal } from '../decimal';
import { badField } from '../errors';

export const LAYOUTS = ['sharedMeter', 'meterPerPrice', 'spendMeter'] as const;
export type Layout = (typeof LAYOUTS)[number];

export interface PayloadKeys {
	customer: string;
	value: string;
	model: string;
	tokenType: string;
}

/** How prices map to Stripe meters. Exporting and posting must be given the same one. */
export interface MeterConfig {
	layout: Layout;
	/** The shared meter's event name, and the start of every other. */
	eventName: string;
	payloadKeys: PayloadKeys;
}

export const DEFAULT_METER: MeterConfig = {
	layout: 'sharedMeter',
	eventName: 'ai_tokens',
	payloadKeys: {
		customer: 'stripe_customer_id',
		value: 'value',
		model: 'model',
		tokenType: 'token_type',
	},
};

export const MAX_EVENT_NAME_LENGTH = 100;

/** The spend meter counts billionths of the currency: one token at 0.000001 per 1K is one unit. */
export const SPEND_UNITS_PER_MAJOR = new Decimal('1e9');

export const spendUnits = (tokens: Decimal, pricePer1k: Decimal): Decimal =>
	tokens.times(pricePer1k).times(SPEND_UNITS_PER_MAJOR).div(1000);

const slug = (text: string): string =>
	text
		.toLowerCase()
		.replace(/[^a-z0-9]+/g, '_')
		.replace(/^_|_$/g, '');

/** The one function from a price to the name of its meter. */
export function eventNameFor(meter: MeterConfig, model: string, tokenType: string): string {
	switch (meter.layout) {
		case 'sharedMeter':
			return meter.eventName;
		case 'spendMeter':
			return `${meter.eventName}_spend`;
		case 'meterPerPrice':
			return `${meter.eventName}_${slug(model)}_${slug(tokenType)}`;
	}
}

export function checkMeterConfig(meter: MeterConfig): MeterConfig {
	if (!LAYOUTS.includes(meter.layout)) {
		throw badField('The layout', meter.layout, 'is unknown', `Use one of ${LAYOUTS.join(', ')}.`);
	}
	if (!meter.eventName.trim()) {
		throw badField('The event name', meter.eventName, 'is blank', 'Use a name such as ai_tokens.');
	}
	const keys = Object.values(meter.payloadKeys);
	const unusable = keys.find(
		(key, index) => !/^[\w.-]{1,100}$/.test(key) || keys.indexOf(key) < index,
	);
	if (unusable !== undefined) {
		throw badField(
			'A payload key',
			unusable,
			'is blank, repeated or not a plain name',
			'Give the four payload keys different names of letters, digits, dots, dashes and underscores.',
		);
	}
	return meter;
}
