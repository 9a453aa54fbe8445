import { nodeField } from '../shared/earlier-node';
import { mappedFields, optionsField, textField } from '../shared/fields';
import { quantitiesField, readingOptions } from '../shared/reading-options';
import { batchField, requestIdField, tokenCountFields, usageFields } from '../shared/usage-fields';

const MAP_ALL_COUNTS = "With one count set, the input's own are not read. Map the others too.";

export const usageMapping = mappedFields([
	...usageFields,
	...tokenCountFields.map((field) => ({ ...field, hint: MAP_ALL_COUNTS })),
	requestIdField,
	batchField,
	textField(
		'Customer Reference',
		'customer_ref',
		'acme',
		'Your own name for the customer, which the customer table maps',
	),
	{
		displayName: 'Provider Batch API',
		name: 'batch_api',
		type: 'boolean',
		default: true,
		description: "Whether the requests went through the provider's batch API, and take its prices",
	},
]);

const options = optionsField([
	...readingOptions,
	nodeField('customersNode'),
	{
		displayName: 'Use Vercel AI Gateway Model Names',
		name: 'vercelPreset',
		type: 'boolean',
		default: false,
		description: 'Whether to name models as that gateway does, such as anthropic/claude-sonnet-4.5',
	},
]);

/** What both operations take. */
export const inputFields = [usageMapping, quantitiesField, options];
