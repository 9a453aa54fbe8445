import type { INodeProperties } from 'n8n-workflow';
import { fieldsOf, type Operations } from '../shared/operation';
import { buildPage } from './buildPage.operation';
import { checkLimits } from './checkLimits.operation';
import { checkUnbilled } from './checkUnbilled.operation';
import { chooseMonth } from './chooseMonth.operation';
import { composeMessages } from './composeMessages.operation';
import { updateHistory } from './updateHistory.operation';

export const operations: Operations = {
	buildPage,
	checkLimits,
	checkUnbilled,
	chooseMonth,
	composeMessages,
	updateHistory,
};

export const properties: INodeProperties[] = [
	{
		displayName:
			'This node reads the tables of release 0.1, for workflows that were saved with it. The hourly workflow now has a console with margins, and gives the alerts.',
		name: 'notice',
		type: 'notice',
		default: '',
	},
	{
		displayName: 'Operation',
		name: 'operation',
		type: 'options',
		noDataExpression: true,
		default: 'buildPage',
		options: [
			{
				name: 'Build Page',
				value: 'buildPage',
				action: 'Build the margin report page',
				description: "Turn receipts into an HTML page of a month's revenue, cost and margin",
			},
			{
				name: 'Check Limits',
				value: 'checkLimits',
				action: 'Check allowances and budgets',
				description: 'Turn receipts into an alert for each customer who is near a limit',
			},
			{
				name: 'Check Unbilled',
				value: 'checkUnbilled',
				action: 'Check for unbilled usage',
				description: 'Turn inbox rows into an alert for each kind of held or stuck usage',
			},
			{
				name: 'Choose Month',
				value: 'chooseMonth',
				action: 'Choose the month to report',
				description: "Say which history and receipts a month's page needs",
			},
			{
				name: 'Compose Messages',
				value: 'composeMessages',
				action: 'Compose messages for new alerts',
				description: 'Turn the alerts that were not sent before into Slack messages',
			},
			{
				name: 'Update History',
				value: 'updateHistory',
				action: 'Update the daily history',
				description: 'Turn receipts into one row for each day that changed',
			},
		],
	},
	...fieldsOf(operations),
];
