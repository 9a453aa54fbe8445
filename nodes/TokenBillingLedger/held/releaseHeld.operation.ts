import type { INodeProperties } from 'n8n-workflow';
import { releaseHeld as release } from '../../../lib/ledger/held';
import { optionsField, textField } from '../../shared/fields';
import type { Action } from '../action';
import { collectionAt, forEachItem } from '../for-each-item';
import { filtersField } from './fields';

const TRY_AGAIN = 'retry';

const decisionField: INodeProperties = {
	displayName: 'Decision',
	name: 'decision',
	type: 'options',
	default: 'retry',
	options: [
		{
			name: 'Already Billed',
			value: 'delivered',
			description: 'Stripe has it, so it is recorded as billed and not sent',
		},
		{ name: 'Bill Now', value: 'bill_now', description: 'Bill it with the present time' },
		{ name: 'Discard', value: 'discard', description: 'Close it unbilled' },
		{ name: 'Make Free', value: 'free', description: 'Keep it in the reports, and on no invoice' },
		{
			name: 'Replace Earlier Record',
			value: 'replace',
			description: 'For a conflict: bill these counts in place of those that came first',
		},
		{
			name: 'Send Again',
			value: 'resend',
			description: 'For an event in doubt that Stripe does not have',
		},
		{
			name: 'Try Again',
			value: 'retry',
			description: 'The next run bills it, or holds it again if its cause is still there',
		},
	],
};

export const releaseHeld: Action = {
	name: 'Release',
	action: 'Release held usage',
	description: 'Decide on held usage, and hand it to the next run',
	fields: [
		filtersField,
		decisionField,
		optionsField([
			textField('Set Customer ID', 'set_stripe_customer_id', 'cus_A1b2C3', 'Who is billed for it'),
			textField('Set Model', 'set_model', 'gpt-4o', 'What it is priced as'),
		]),
	],

	execute: (context) =>
		forEachItem(context, async (ledger, item) => {
			const decision = context.getNodeParameter('decision', item);
			return await release(ledger, {
				...collectionAt(context, 'filters', item),
				...collectionAt(context, 'options', item),
				...(decision !== TRY_AGAIN && { decision }),
			});
		}),
};
