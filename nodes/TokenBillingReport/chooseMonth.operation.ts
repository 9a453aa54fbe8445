import type { INodeProperties } from 'n8n-workflow';
import { parseMonth } from '../../lib/reports/calendar';
import { readingWindow } from '../../lib/release-0.1/reports/window';
import { inputRows, toItems } from '../shared/items';
import type { Operation } from '../shared/operation';

export const monthField: INodeProperties = {
	displayName: 'Month',
	name: 'month',
	type: 'string',
	default: '',
	placeholder: 'e.g. 2026-11',
	description: 'A calendar month in UTC. Leave empty for this month.',
};

export const chooseMonth: Operation = {
	fields: [monthField],

	execute(context) {
		const month = parseMonth(context.getNodeParameter('month', 0, ''), Date.now());
		return [toItems([readingWindow(month, inputRows(context))])];
	},
};
