import { isObject } from '../../../lib/collections';
import { type EventResult, settleBatch } from '../../../lib/ledger/post/settle';
import { inputRows, toItems } from '../../shared/items';
import type { Action } from '../action';
import { runStep } from './run';

export const settle: Action = {
	name: 'Settle',
	action: 'Settle a posted batch',
	description: 'Record what Create Meter Event made of each event',
	fields: [],

	execute: (context) =>
		runStep(context, async (ledger, { id }) => {
			// An item of an error output has its result under `details`.
			const results = inputRows(context).map((row) => (isObject(row.details) ? row.details : row));
			return [toItems([await settleBatch(ledger, id, results as EventResult[])])];
		}),
};
