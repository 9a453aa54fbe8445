import { nextBatch as choose } from '../../../lib/release-0.1/ledger/next-batch';
import { requiredRows } from '../../shared/earlier-node';
import type { Operation } from '../../shared/operation';
import { rowsOrNone } from './outputs';
import { ledgerFrom, runFrom, sourceFields } from './sources';

export const nextBatch: Operation = {
	fields: sourceFields('runNode', 'openRowNode', 'ledgerNode'),

	execute(context) {
		const [open] = requiredRows(context, 'openRowNode');
		const batch = choose(runFrom(context), ledgerFrom(context), open && { id: Number(open.id) });
		return rowsOrNone(batch ? [batch] : []);
	},
};
