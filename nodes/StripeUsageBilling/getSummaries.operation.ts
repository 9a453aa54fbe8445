import { type Grouping, listMeters, pickMeter, readSummaries } from '../../lib/billing/meters';
import { badField } from '../../lib/errors';
import { isBlank } from '../../lib/tables';
import { DAY_MS, toIso } from '../../lib/time';
import { parseTimestamp } from '../../lib/usage/timestamp';
import { allItems } from '../shared/items';
import type { Operation } from '../shared/operation';
import { connectToStripe } from '../shared/transport';
import { forEachItem } from '../shared/for-each-item';
import { customerField, located, meterField } from './locators';

const DEFAULT_SPAN_MS = 30 * DAY_MS;

export const getSummaries: Operation = {
	fields: [
		customerField,
		meterField,
		{
			displayName: 'Start',
			name: 'start',
			type: 'dateTime',
			default: '',
			description: "In the workflow's time zone. Leave empty for 30 days before the end.",
		},
		{
			displayName: 'End',
			name: 'end',
			type: 'dateTime',
			default: '',
			description: 'Leave empty for now',
		},
		{
			displayName: 'Group By',
			name: 'grouping',
			type: 'options',
			noDataExpression: true,
			default: 'none',
			description: 'Hours and days are in UTC, and the range is widened to whole ones',
			options: [
				{ name: 'Nothing (One Total)', value: 'none' },
				{ name: 'Day', value: 'day' },
				{ name: 'Hour', value: 'hour' },
			],
		},
	],

	async execute(context) {
		const stripe = await connectToStripe(context);
		const meters = await listMeters(stripe);
		const grouping = context.getNodeParameter('grouping', 0) as Grouping;
		return await forEachItem(context, allItems(context), async (index) => {
			const timeOf = (name: string, fallback: number) => {
				const value = context.getNodeParameter(name, index, '');
				return isBlank(value) ? fallback : parseTimestamp(value, context.getTimezone());
			};
			const endMs = timeOf('end', Date.now());
			const startMs = timeOf('start', endMs - DEFAULT_SPAN_MS);
			if (startMs >= endMs)
				throw badField('Start', toIso(startMs), 'is not before the end', 'Choose an earlier time.');
			const customer = located(context, customerField, index);
			const meter = pickMeter(meters, located(context, meterField, index));
			const summaries = await readSummaries(stripe, {
				meter: meter.id,
				customer,
				startMs,
				endMs,
				grouping,
			});
			return summaries.map((summary) => ({
				value: summary.value.toString(),
				stripe_customer_id: customer,
				event_name: meter.event_name,
				start: toIso(summary.startMs),
				end: toIso(summary.endMs),
			}));
		});
	},
};
