import { createHash } from 'crypto';
import type { IExecuteFunctions, INodeProperties } from 'n8n-workflow';
import { updateDisplayOptions } from 'n8n-workflow';
import type { Json } from '../../../lib/collections';
import { readAmendment, requestAmendment } from '../../../lib/ledger/amendments';
import { optionsField, textField } from '../../shared/fields';
import { tokenCountFields } from '../../shared/usage-fields';
import type { Action } from '../action';
import { collectionAt, forEachItem } from '../for-each-item';
import { customerField, timeField } from './fields';

const selectionFields: INodeProperties[] = [
	customerField('The Stripe customer for whom the usage was recorded'),
	{
		displayName: 'Choose By',
		name: 'chooseBy',
		type: 'options',
		noDataExpression: true,
		default: 'id',
		options: [
			{ name: 'Request ID', value: 'id', description: 'One record' },
			{ name: 'Hours', value: 'hours', description: "All of the customer's usage in whole hours" },
		],
	},
	...updateDisplayOptions({ show: { chooseBy: ['id'] } }, [
		{ ...textField('Request ID', 'requestId', 'chatcmpl-9x8y7z'), required: true },
	]),
	...updateDisplayOptions({ show: { chooseBy: ['hours'] } }, [
		{ ...timeField('From', 'from', 'The start of the first hour, in UTC'), required: true },
		timeField('To', 'to', 'The end of the last hour, in UTC. Leave empty for one hour.'),
		textField('Model', 'model', 'gpt-4o', 'Leave empty for every model'),
	]),
];

const changesField: INodeProperties = {
	...optionsField([
		...tokenCountFields,
		textField('Amount', 'value', '12.5', 'For a record of another quantity than tokens'),
		textField('Customer ID', 'set_stripe_customer_id', 'cus_D4e5F6', 'Who is billed instead'),
		textField('Model', 'set_model', 'gpt-4o-mini', 'What it is priced as instead'),
		{
			displayName: 'Use Latest Prices',
			name: 'at_latest_prices',
			type: 'boolean',
			default: true,
			description:
				"Whether to bill it at the prices saved last, in place of those of the usage's time",
		},
	]),
	displayName: 'Changes',
	name: 'changes',
	placeholder: 'Add Change',
};

const options = optionsField([
	textField('Note', 'note', 'Load test', 'The reason, which is kept with the change'),
	textField(
		'Idempotency Key',
		'key',
		'ticket-1042',
		'A request whose key came before is not made again',
	),
]);

function inputAt(context: IExecuteFunctions, item: number): Json {
	const value = (name: string) => context.getNodeParameter(name, item, '');
	const input = {
		stripe_customer_id: value('customer'),
		...(value('chooseBy') === 'id'
			? { id: value('requestId') }
			: { from: value('from'), to: value('to'), model: value('model') }),
		...collectionAt(context, 'changes', item),
	};
	// Retry On Fail runs the node again, and must not ask twice.
	const content = JSON.stringify([context.getExecutionId(), value('operation'), input]);
	const { key, note } = collectionAt(context, 'options', item);
	return {
		...input,
		note,
		key: key || createHash('sha256').update(content).digest('hex').slice(0, 24),
	};
}

const amend = (action: 'void' | 'correct') => (context: IExecuteFunctions) =>
	forEachItem(
		context,
		async (ledger, item) =>
			await requestAmendment(ledger, readAmendment(action, inputAt(context, item))),
	);

export const voidUsage: Action = {
	name: 'Void',
	action: 'Void usage',
	description: 'Take back a record or whole hours, before or after they are invoiced',
	fields: [...selectionFields, options],
	execute: amend('void'),
};

export const correctUsage: Action = {
	name: 'Correct',
	action: 'Correct usage',
	description: 'Bill a record or whole hours with other counts, prices, model or customer',
	fields: [...selectionFields, changesField, options],
	execute: amend('correct'),
};
