import { completeCheckout as complete } from '../../../lib/ledger/payments/fulfil';
import { firstAt } from '../../../lib/usage/path';
import { textField } from '../../shared/fields';
import { requiredStripe } from '../../shared/ledger';
import type { Action } from '../action';
import { forEachItem } from '../for-each-item';

/** Where a link, a Stripe event and the Webhook node have it. */
const SESSION_PATHS = ['session_id', 'data.object.id', 'body.data.object.id'];

export const completeCheckout: Action = {
	name: 'Complete Checkout',
	action: 'Complete a checkout',
	description:
		'Credit a paid Checkout session now, such as from a webhook. Runs do so by themselves.',
	usesStripe: true,
	fields: [
		textField(
			'Session ID',
			'session',
			'cs_live_a1B2c3',
			'If empty, it is taken from the Stripe event or the link in the input',
		),
	],
	execute: (context) =>
		forEachItem(context, async (ledger, item) => {
			const typed = context.getNodeParameter('session', item, '');
			const id = typed || firstAt(context.getInputData()[item]?.json ?? {}, SESSION_PATHS);
			return await complete(ledger, await requiredStripe(context), id);
		}),
};
