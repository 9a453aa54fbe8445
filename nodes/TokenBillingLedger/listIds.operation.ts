import { lookupFor, readClaimed } from '../../lib/ledger/claimed';
import { rowsOf } from '../shared/earlier-node';
import { type Operation, toItems } from './operation';
import { ledgerFrom, sourceFields } from './sources';

export const listIds: Operation = {
	fields: sourceFields('ledgerNode'),
	async execute(context) {
		const claimed = await readClaimed(rowsOf(context.getInputData()));
		const { prints, since } = lookupFor(claimed, ledgerFrom(context), Date.now());
		return [toItems([{ since, fingerprints: prints.join('') }])];
	},
};
