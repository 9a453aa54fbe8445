import { cancelEvent as cancel } from '../../lib/billing/cancel-event';
import { listMeters, type Meter, pickMeter } from '../../lib/billing/meters';
import { allItems } from '../shared/items';
import type { Operation } from '../shared/operation';
import { connectToStripe } from '../shared/transport';
import { forEachItem } from '../shared/for-each-item';
import { located, meterField } from './locators';

export const cancelEvent: Operation = {
	fields: [
		meterField,
		{
			displayName: 'Identifier',
			name: 'identifier',
			type: 'string',
			required: true,
			default: '',
			placeholder: 'e.g. 9f86d081884c7d65…',
			description:
				"From the event's receipt or result. Stripe cancels an event only within 24 hours of receiving it.",
		},
	],

	async execute(context) {
		const stripe = await connectToStripe(context);
		// An event name needs no look-up, and so no permission to read meters.
		const isNamed = context.getNodeParameter('meter.mode', 0) === 'eventName';
		const meters: Meter[] = isNamed ? [] : await listMeters(stripe);
		return await forEachItem(context, allItems(context), async (index) => {
			const meter = located(context, meterField, index);
			const identifier = String(context.getNodeParameter('identifier', index) ?? '').trim();
			return await cancel(
				stripe,
				isNamed ? meter : pickMeter(meters, meter).event_name,
				identifier,
			);
		});
	},
};
