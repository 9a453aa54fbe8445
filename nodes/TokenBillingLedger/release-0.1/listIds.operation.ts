import { lookupFor, readClaimed } from '../../../lib/ledger/format-1/claimed';
import { inputRows, toItems } from '../../shared/items';
import type { Operation } from '../../shared/operation';
import { ledgerFrom, sourceFields } from './sources';

export const listIds: Operation = {
	fields: sourceFields('ledgerNode'),

	async execute(context) {
		const claimed = await readClaimed(inputRows(context));
		const { prints, since } = lookupFor(claimed, ledgerFrom(context), Date.now());
		return [toItems([{ since, fingerprints: prints.join('') }])];
	},
};
