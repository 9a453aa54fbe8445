import { settleBatch } from '../../lib/ledger/settle';
import type { FrozenBatch } from '../../lib/ledger/total';
import type { EventResult } from '../../lib/ledger/types';
import { inputRows, toItems } from '../shared/items';
import type { Operation } from '../shared/operation';
import { itemFrom, runFrom, sourceFields } from './sources';

export const settle: Operation = {
	fields: sourceFields('runNode', 'totalNode'),

	execute(context) {
		const frozen = itemFrom<FrozenBatch>(context, 'totalNode', 'state');
		const results = inputRows(context) as unknown as EventResult[];
		return [toItems([settleBatch(runFrom(context), frozen, results, Date.now())])];
	},
};
