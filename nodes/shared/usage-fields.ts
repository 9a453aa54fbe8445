import type { INodeProperties } from 'n8n-workflow';
import { countField, textField } from './fields';

export const modelField = textField('Model', 'model', 'gpt-4o');

export const tokenCountFields = [
	countField('Input Tokens', 'input_tokens', 'Without cache reads and writes'),
	countField('Output Tokens', 'output_tokens', 'With reasoning'),
	countField('Cache Read Tokens', 'cache_tokens'),
	countField('Cache Write Tokens', 'cache_write_tokens'),
];

/** What both a usage record and a total have. */
export const usageFields = [
	textField('Customer ID', 'stripe_customer_id', 'cus_A1b2C3', "The customer's ID in Stripe"),
	modelField,
	textField(
		'Timestamp',
		'timestamp',
		'2026-03-04T09:30:00Z',
		'When the usage happened: ISO 8601, Unix seconds or milliseconds',
	),
];

export const requestIdField = textField(
	'Request ID',
	'id',
	'chatcmpl-9x8y7z',
	'Usage whose ID came before counts once',
);

export const batchField = textField(
	'Batch',
	'batch',
	'run-1042',
	'Lets an hour be posted in parts. New for each part, and the same on a retry.',
);

export const timeZoneOption: INodeProperties = {
	displayName: 'Time Zone',
	name: 'timeZone',
	type: 'string',
	default: 'UTC',
	placeholder: 'e.g. Europe/Berlin',
	description: 'For timestamps that name no zone. Hours and days are always those of UTC.',
};
