import { badField } from '../../errors';
import type { MeterConfig } from '../../pricing/layout';

interface PayloadFields {
	customer: string;
	model: string;
	tokenType: string;
	/** What the meter counts, as a decimal string: tokens, or spend units. */
	value: string;
	dimensions?: Record<string, string>;
}

/** An event's payload. The spend meter adds up money across models, so it names none. */
export function payloadFor(meter: MeterConfig, fields: PayloadFields): Record<string, string> {
	const keys = meter.payloadKeys;
	const dimensions = fields.dimensions ?? {};
	// Brackets would nest the key in v1's form body, and could so replace the customer or the value.
	const unusable = Object.keys(dimensions).find(
		(name) => !/^[^[\]]{1,100}$/.test(name) || Object.values(keys).includes(name),
	);
	if (unusable !== undefined) {
		throw badField(
			"A dimension's name",
			unusable,
			'is blank, over 100 characters, has brackets or is one of the payload keys',
			'Give the dimension another name.',
		);
	}
	return {
		[keys.customer]: fields.customer,
		[keys.value]: fields.value,
		...(meter.layout !== 'spendMeter' && {
			[keys.model]: fields.model,
			[keys.tokenType]: fields.tokenType,
		}),
		...dimensions,
	};
}
