import type { INodeProperties } from 'n8n-workflow';
import { CAUSES } from '../../../lib/ledger/books/holds';
import { optionsField, textField } from '../../shared/fields';

const titleOf = (cause: string) =>
	cause.replace(/(?:^|_)(.)/g, (_, letter: string) => ` ${letter.toUpperCase()}`).trim();

export const filtersField: INodeProperties = {
	...optionsField([
		{
			displayName: 'Cause',
			name: 'cause',
			type: 'options',
			default: 'no_price',
			options: CAUSES.map((value) => ({ name: titleOf(value), value })),
		},
		textField('Customer ID', 'stripe_customer_id', 'cus_A1b2C3', "Or a gateway's name for them"),
		textField('Held Row', 'key', '{{ $json.key }}', 'The key of one row that List gave'),
		textField('Model', 'model', 'gpt-4o'),
	]),
	displayName: 'Filters',
	name: 'filters',
	placeholder: 'Add Filter',
};
