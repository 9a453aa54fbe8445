import { readClaimed } from '../../../lib/ledger/format-1/claimed';
import type { Batch } from '../../../lib/release-0.1/ledger/next-batch';
import type { Receipt, SeenRow } from '../../../lib/ledger/format-1/tables';
import { totalBatch } from '../../../lib/release-0.1/ledger/freeze-batch';
import { requiredRows } from '../../shared/earlier-node';
import { inputRows, toItems } from '../../shared/items';
import type { Operation } from '../../shared/operation';
import { itemFrom, ledgerFrom, runFrom, sourceFields } from './sources';

export const total: Operation = {
	fields: sourceFields('runNode', 'ledgerNode', 'batchNode', 'claimNode', 'seenNode'),

	async execute(context) {
		const frozen = totalBatch({
			run: runFrom(context),
			batch: itemFrom<Batch>(context, 'batchNode', 'batch').batch,
			now: Date.now(),
			ledger: ledgerFrom(context),
			claimed: await readClaimed(requiredRows(context, 'claimNode')),
			seen: requiredRows(context, 'seenNode') as SeenRow[],
			receipts: inputRows(context) as Receipt[],
		});
		return [toItems([frozen])];
	},
};
