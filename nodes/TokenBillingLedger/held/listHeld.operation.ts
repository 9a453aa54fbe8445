import { listHeld as list } from '../../../lib/ledger/held';
import type { Action } from '../action';
import { collectionAt, forEachItem } from '../for-each-item';
import { filtersField } from './fields';

export const listHeld: Action = {
	name: 'List',
	action: 'List held usage',
	description: 'Give the usage that cannot be billed yet, with its reason and what it is worth',
	fields: [filtersField],

	execute: (context) =>
		forEachItem(context, async (ledger, item) => {
			const { held } = await list(ledger, collectionAt(context, 'filters', item));
			return held;
		}),
};
