import { nextBatch as choose } from '../../lib/ledger/next-batch';
import { type Operation, toItems } from './operation';
import { ledgerFrom, rowsFrom, runFrom, sourceFields } from './sources';

export const nextBatch: Operation = {
	fields: sourceFields('runNode', 'openRowNode', 'ledgerNode'),
	execute(context) {
		const [open] = rowsFrom(context, 'openRowNode');
		const batch = choose(runFrom(context), ledgerFrom(context), open && { id: Number(open.id) });
		return batch ? [toItems([batch]), []] : [[], toItems([{}])];
	},
};
