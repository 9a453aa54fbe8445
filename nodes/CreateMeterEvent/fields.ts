import { updateDisplayOptions } from 'n8n-workflow';
import { countField, mappedFields } from '../shared/fields';
import { batchField, requestIdField, tokenCountFields, usageFields } from '../shared/usage-fields';

const forTotals = { hide: { '/identifyBy': ['request'] } };
const forHours = { show: { '/identifyBy': ['hour'] } };
const forRequests = { show: { '/identifyBy': ['request'] } };

export const eventFields = mappedFields([
	...usageFields,
	...updateDisplayOptions(forRequests, [requestIdField, ...tokenCountFields]),
	{ ...batchField, displayOptions: forHours },
	{ ...countField('Value', 'value', 'The number of tokens'), displayOptions: forTotals },
	{
		displayName: 'Token Type',
		name: 'token_type',
		type: 'options',
		default: 'input',
		options: [
			{ name: 'Cache Read', value: 'cache' },
			{ name: 'Cache Write', value: 'cache_write' },
			{ name: 'Input', value: 'input' },
			{ name: 'Other Unit', value: 'unit' },
			{ name: 'Output', value: 'output' },
		],
		displayOptions: forTotals,
	},
]);
