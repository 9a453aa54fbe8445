import { reviseHistory } from '../../lib/reports/history';
import { rowsOfNode } from '../shared/earlier-node';
import { type Operation, toItems } from '../TokenBillingLedger/operation';
import { priceBookOf, receiptsOf, tableField } from './tables';

export const updateHistory: Operation = {
	fields: [{ ...tableField('historyNode'), required: true }, tableField('pricesNode')],
	execute(context) {
		const history = rowsOfNode(context, String(context.getNodeParameter('historyNode', 0)).trim());
		return [toItems(reviseHistory(history, receiptsOf(context).lines, priceBookOf(context)))];
	},
};
