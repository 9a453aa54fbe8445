import { BillingError } from '../../../errors';
import { refreshContacts } from '../../../ledger/manage/contacts';
import { dismissAlert } from '../../../ledger/manage/dismiss';
import { count } from '../../../wording';
import { readWaiting, type Waiting } from '../../attention/waiting';
import { formatMoney } from '../../format';
import { stripeOf } from '../visit';
import type { Action } from './action';

function describeWaiting({ records, amount, currency, isAll }: Waiting): string {
	if (records === 0) return 'None';
	const worth = currency ? `, worth ${formatMoney(amount, currency)}` : '';
	return `${isAll ? '' : 'At least '}${count(records, 'record')}${worth}`;
}

export const billNow: Action = {
	name: 'Bill now',

	ask: async ({ ledger }) => ({
		title: 'Run the billing now?',
		facts: [['New usage', describeWaiting(await readWaiting(ledger))]],
		text: "This is the hourly run, ahead of its time. It puts new and mended usage on the customers' upcoming invoices, and ends no billing period.",
		confirm: 'Start the run',
	}),

	perform: async () => ({ text: 'A billing run was started.', startsRun: true }),
};

export const refresh: Action = {
	name: 'Read customers from Stripe',

	async perform(visit) {
		const { failure } = await refreshContacts(visit.ledger, stripeOf(visit), true);
		if (failure) throw new BillingError('Stripe did not list your customers', failure);
		// Subscriptions, and so failed payments, are read by a run.
		return { text: 'Names, cards and subscriptions were read from Stripe.', startsRun: true };
	},
};

export const dismiss: Action = {
	name: 'Dismiss an alert',

	async perform({ ledger }, { key, undo }) {
		const { text } = await dismissAlert(ledger, key, !undo);
		return { text: `${undo ? 'Shown again' : 'Dismissed'}: ${text}` };
	},
};
