import type { INodeProperties } from 'n8n-workflow';
import { attempt, BillingError, explain } from '../../lib/errors';
import { parseMonth } from '../../lib/reports/calendar';
import { readingWindow } from '../../lib/reports/window';
import { rowsOf } from '../shared/earlier-node';
import { finish } from '../shared/errors';
import type { Operation } from '../TokenBillingLedger/operation';

export const monthField: INodeProperties = {
	displayName: 'Month',
	name: 'month',
	type: 'string',
	default: '',
	placeholder: 'e.g. 2026-11',
	description: 'A calendar month in UTC. Leave it blank for this month.',
};

export const chooseMonth: Operation = {
	fields: [monthField],
	execute(context) {
		const month = attempt(() => parseMonth(context.getNodeParameter('month', 0, ''), Date.now()));
		const outcome =
			month instanceof BillingError
				? { json: {}, from: 0, failure: explain(month) }
				: { json: readingWindow(month, rowsOf(context.getInputData())), from: 0 };
		return [finish(context, [outcome], () => 'There is no such report')];
	},
};
