import { settleBatch } from '../../../lib/release-0.1/ledger/settle';
import type { FrozenBatch } from '../../../lib/release-0.1/ledger/freeze-batch';
import type { EventResult } from '../../../lib/ledger/format-1/types';
import { inputRows, toItems } from '../../shared/items';
import type { Operation } from '../../shared/operation';
import { itemFrom, runFrom, sourceFields } from './sources';

export const settle: Operation = {
	fields: sourceFields('runNode', 'totalNode'),

	execute(context) {
		const frozen = itemFrom<FrozenBatch>(context, 'totalNode', 'state');
		const results = inputRows(context) as unknown as EventResult[];
		return [toItems([settleBatch(runFrom(context), frozen, results, Date.now())])];
	},
};
