import { dismissAlert as dismiss } from '../../../lib/ledger/manage/dismiss';
import { readLedgerCredential } from '../../../lib/ledger/store/credential';
import { describeAttention, readAttention } from '../../../lib/reports/attention/attention';
import { textField } from '../../shared/fields';
import { LEDGER_CREDENTIAL } from '../../shared/store';
import type { Action } from '../action';
import { forEachItem } from '../for-each-item';

export const listAttention: Action = {
	name: 'List What Needs Attention',
	action: 'List what needs attention',
	description: 'Give held usage, open alerts and a missed run, each with what it is worth',
	fields: [],

	execute: (context) =>
		forEachItem(context, async (ledger) => {
			const { keyExpiresAt } = readLedgerCredential(
				await context.getCredentials(LEDGER_CREDENTIAL),
			);
			return describeAttention(await readAttention(ledger, keyExpiresAt));
		}),
};

export const dismissAlert: Action = {
	name: 'Dismiss Alert',
	action: 'Dismiss an alert',
	description: 'Take an alert out of sight until it gets worse, or ends and comes again',
	fields: [
		{ ...textField('Alert', 'alert', '{{ $json.key }}', "The alert's key"), required: true },
	],

	execute: (context) =>
		forEachItem(context, (ledger, item) =>
			dismiss(ledger, context.getNodeParameter('alert', item)),
		),
};
