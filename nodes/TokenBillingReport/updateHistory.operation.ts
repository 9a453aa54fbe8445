import { reviseHistory } from '../../lib/ledger/format-1/history';
import { nodeField, requiredNodeField, requiredRows } from '../shared/earlier-node';
import { toItems } from '../shared/items';
import type { Operation } from '../shared/operation';
import { priceBookOf, receiptsOf } from './tables';

export const updateHistory: Operation = {
	fields: [requiredNodeField('historyNode'), nodeField('pricesNode', 'It is read for its tiers.')],

	execute(context) {
		const history = requiredRows(context, 'historyNode');
		return [toItems(reviseHistory(history, receiptsOf(context).lines, priceBookOf(context)))];
	},
};
