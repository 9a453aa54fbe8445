import { getPrices as get } from '../../../lib/ledger/prices';
import { isBlank } from '../../../lib/tables';
import { parseTimestamp } from '../../../lib/usage/timestamp';
import { optionsField } from '../../shared/fields';
import { toItems } from '../../shared/items';
import { connectToLedger } from '../../shared/ledger';
import type { Action } from '../action';
import { timeField } from '../usage/fields';

export const getPrices: Action = {
	name: 'Get',
	action: 'Get prices',
	description: 'Give the saved price rows, once for all input items',
	fields: [optionsField([timeField('In Force At', 'at', 'A time in UTC, in place of now')])],

	async execute(context) {
		const at = context.getNodeParameter('options.at', 0, '');
		const rows = await get(
			await connectToLedger(context),
			isBlank(at) ? undefined : parseTimestamp(at),
		);
		return [toItems(rows)];
	},
};
