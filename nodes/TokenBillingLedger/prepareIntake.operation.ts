import { randomUUID } from 'crypto';
import { readIntake } from '../../lib/ledger/intake';
import { rowsOf } from '../shared/earlier-node';
import { type Operation, toItems } from './operation';

export const prepareIntake: Operation = {
	fields: [],
	execute(context) {
		return [toItems([readIntake(rowsOf(context.getInputData()), randomUUID(), Date.now())])];
	},
};
