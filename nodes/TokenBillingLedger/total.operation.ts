import { readClaimed } from '../../lib/ledger/claimed';
import type { Batch } from '../../lib/ledger/next-batch';
import type { Receipt, SeenRow } from '../../lib/ledger/tables';
import { totalBatch } from '../../lib/ledger/total';
import { rowsOf } from '../shared/earlier-node';
import { type Operation, toItems } from './operation';
import { itemFrom, ledgerFrom, rowsFrom, runFrom, sourceFields } from './sources';

export const total: Operation = {
	fields: sourceFields('runNode', 'ledgerNode', 'batchNode', 'claimNode', 'seenNode'),
	async execute(context) {
		const frozen = totalBatch({
			run: runFrom(context),
			batch: itemFrom<Batch>(context, 'batchNode', 'batch').batch,
			now: Date.now(),
			ledger: ledgerFrom(context),
			claimed: await readClaimed(rowsFrom(context, 'claimNode')),
			seen: rowsFrom(context, 'seenNode') as SeenRow[],
			receipts: rowsOf(context.getInputData()) as Receipt[],
		});
		return [toItems([frozen])];
	},
};
