import { attempt, BillingError, explain } from '../../lib/errors';
import { type Alert, readAlert } from '../../lib/release-0.1/reports/alerts/alert';
import { slackMessages, unsent } from '../../lib/release-0.1/reports/alerts/slack';
import { requiredNodeField, requiredRows } from '../shared/earlier-node';
import { finish } from '../shared/errors';
import type { Outcome } from '../shared/items';
import type { Operation } from '../shared/operation';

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
		requiredNodeField('sentNode'),
	],

	execute(context) {
		const channel = String(context.getNodeParameter('channel', 0)).trim();
		const alerts: Alert[] = [];
		const failures: Outcome[] = [];
		context.getInputData().forEach(({ json }, from) => {
			// A table with no rows gives one empty item.
			if (Object.keys(json).length === 0) return;
			const alert = attempt(() => readAlert(json));
			if (alert instanceof BillingError) failures.push({ json, from, failure: explain(alert) });
			else alerts.push(alert);
		});
		const due = unsent(alerts, requiredRows(context, 'sentNode'), Date.now());
		const messages = slackMessages(due, channel).map((json) => ({ json, from: 0 }));
		return finish(
			context,
			[...messages, ...failures],
			(failed) => `Not every item is an alert (${failed} failed)`,
		);
	},
};
