import { markAlertsSent as mark } from '../../../lib/ledger/run/finish';
import { showWarnings } from '../../shared/hints';
import { inputRows, toItems } from '../../shared/items';
import { connectToLedger } from '../../shared/ledger';
import type { Action } from '../action';

const NOT_SENT = 'The node before this one gave an error, so the next run gives the alerts again.';

export const markAlertsSent: Action = {
	name: 'Mark Alerts as Sent',
	action: 'Mark alerts as sent',
	description: 'Keep the alerts that Finish Run gave in this execution from coming again',
	fields: [],

	async execute(context) {
		// A channel that is set to continue on error passes its failures on as items.
		if (inputRows(context).some((row) => row.error)) {
			showWarnings(context, [NOT_SENT]);
			return [toItems([{ marked: 0 }])];
		}
		const marked = await mark(await connectToLedger(context), context.getExecutionId());
		return [toItems([{ marked }])];
	},
};
