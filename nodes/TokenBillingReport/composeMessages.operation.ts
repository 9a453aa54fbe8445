import { attempt, BillingError, explain } from '../../lib/errors';
import { type Alert, readAlert } from '../../lib/reports/alerts/alert';
import { slackMessages, unsent } from '../../lib/reports/alerts/slack';
import { rowsOfNode } from '../shared/earlier-node';
import { finish, type Outcome } from '../shared/errors';
import type { Operation } from '../TokenBillingLedger/operation';
import { tableField } from './tables';

export const composeMessages: Operation = {
	fields: [
		{
			displayName: 'Channel',
			name: 'channel',
			type: 'string',
			default: '',
			required: true,
			placeholder: 'e.g. #billing',
			description: 'The name or ID of a Slack channel that your app has joined',
		},
		{ ...tableField('sentNode'), required: true },
	],
	execute(context) {
		const text = (parameter: string) => String(context.getNodeParameter(parameter, 0)).trim();
		const alerts: Alert[] = [];
		const failures: Outcome[] = [];
		context.getInputData().forEach(({ json }, from) => {
			// A table with no rows gives one empty item.
			if (Object.keys(json).length === 0) return;
			const alert = attempt(() => readAlert(json));
			if (alert instanceof BillingError) failures.push({ json, from, failure: explain(alert) });
			else alerts.push(alert);
		});
		const due = unsent(alerts, rowsOfNode(context, text('sentNode')), Date.now());
		const messages = slackMessages(due, text('channel')).map((json) => ({ json, from: 0 }));
		return [
			finish(
				context,
				[...messages, ...failures],
				(failed) => `Not every item is an alert (${failed} failed)`,
			),
		];
	},
};
