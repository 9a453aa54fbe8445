import { randomUUID } from 'crypto';
import { readIntake } from '../../lib/ledger/intake';
import { inputRows, toItems } from '../shared/items';
import type { Operation } from '../shared/operation';

export const prepareIntake: Operation = {
	fields: [],

	execute(context) {
		return [toItems([readIntake(inputRows(context), randomUUID(), Date.now())])];
	},
};
