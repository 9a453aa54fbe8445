import type { IExecuteFunctions, INodeProperties } from 'n8n-workflow';
import { readPriceBook } from '../../lib/pricing/price-book';
import { readReceipts } from '../../lib/reports/lines';
import { earlierNodeField, rowsFromParameter, rowsOf } from '../shared/earlier-node';
import { showWarnings } from '../shared/hints';

const TABLES = {
	customersNode: ['Customer Table Node', 'Read customers', 'reads billing_customers'],
	historyNode: ['History Node', 'Read history', 'reads billing_history'],
	inboxNode: ['Inbox Node', 'Read inbox', 'reads the open and held rows of billing_inbox'],
	ledgerNode: ['Ledger Row Node', 'Read ledger', 'reads billing_ledger'],
	pricesNode: ['Price Table Node', 'Read prices', 'reads billing_prices, for their tiers'],
	sentNode: ['Sent Alerts Node', 'Read sent alerts', 'reads billing_sent_alerts'],
	subscriptionsNode: ['Subscriptions Node', 'List subscriptions', 'lists the subscriptions'],
} as const;

export function tableField(name: keyof typeof TABLES): INodeProperties {
	const [displayName, example, job] = TABLES[name];
	const description = `The name of the earlier node that ${job}`;
	return earlierNodeField({ displayName, name, example, description });
}

export const priceBookOf = (context: IExecuteFunctions) =>
	readPriceBook(rowsFromParameter(context, 'pricesNode'));

/** The input items, which are rows of billing_receipts. */
export function receiptsOf(context: IExecuteFunctions) {
	const receipts = readReceipts(rowsOf(context.getInputData()));
	showWarnings(context, receipts.warnings);
	return receipts;
}
