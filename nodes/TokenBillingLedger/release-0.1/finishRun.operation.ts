import { BillingError } from '../../../lib/errors';
import { escapeHtml } from '../../../lib/html';
import { summariseRun } from '../../../lib/release-0.1/ledger/summary';
import { count } from '../../../lib/wording';
import { requiredRows } from '../../shared/earlier-node';
import { showWarnings } from '../../shared/hints';
import { inputRows, toItems } from '../../shared/items';
import type { Operation } from '../../shared/operation';
import { ledgerFrom, runFrom, sourceFields } from './sources';

const HOW_TO_SEE = 'Held usage is in billing_inbox, in the rows whose state is "held".';

export const finishRun: Operation = {
	fields: sourceFields('runNode', 'openRowNode', 'ledgerNode'),

	execute(context) {
		const backlog = requiredRows(context, 'openRowNode').length > 0;
		const held = inputRows(context);
		const summary = summariseRun(runFrom(context), ledgerFrom(context), held, backlog);
		const [first, ...others] = summary.left_behind;
		if (first && !context.continueOnFail()) {
			const billed = `Stripe took ${count(summary.events_sent + summary.events_duplicate, 'event')} in this run.`;
			throw new BillingError(
				`Some usage is not billed yet. ${first}`,
				[...others.map(escapeHtml), billed, ...(held.length > 0 ? [HOW_TO_SEE] : [])].join('<br>'),
			);
		}
		showWarnings(context, summary.left_behind);
		return [toItems([summary])];
	},
};
