import { BillingError } from '../../lib/errors';
import { escapeHtml } from '../../lib/html';
import { summariseRun } from '../../lib/ledger/summary';
import { rowsOf } from '../shared/earlier-node';
import { showWarnings } from '../shared/hints';
import { type Operation, toItems } from './operation';
import { ledgerFrom, rowsFrom, runFrom, sourceFields } from './sources';

const HOW_TO_SEE = 'Held usage is in billing_inbox, in the rows whose state is "held".';

export const finishRun: Operation = {
	fields: sourceFields('runNode', 'openRowNode', 'ledgerNode'),
	execute(context) {
		const backlog = rowsFrom(context, 'openRowNode').length > 0;
		const held = rowsOf(context.getInputData());
		const summary = summariseRun(runFrom(context), ledgerFrom(context), held, backlog);
		const [first, ...others] = summary.left_behind;
		if (first && !context.continueOnFail()) {
			const billed = `Stripe took ${summary.events_sent + summary.events_duplicate} events in this run.`;
			throw new BillingError(
				`Some usage is not billed yet. ${first}`,
				[...others.map(escapeHtml), billed, ...(held.length > 0 ? [HOW_TO_SEE] : [])].join('<br>'),
			);
		}
		showWarnings(context, summary.left_behind);
		return [toItems([summary])];
	},
};
