import type { IExecuteFunctions } from 'n8n-workflow';
import { readPriceBook } from '../../lib/pricing/price-book';
import { readReceipts } from '../../lib/ledger/format-1/receipt-lines';
import { showWarnings } from '../shared/hints';
import { inputRows } from '../shared/items';
import { namedPriceRows } from '../shared/price-rows';

export const priceBookOf = (context: IExecuteFunctions) =>
	readPriceBook(namedPriceRows(context) ?? []);

/** The input items, which are rows of billing_receipts. */
export function receiptsOf(context: IExecuteFunctions) {
	const receipts = readReceipts(inputRows(context));
	showWarnings(context, receipts.warnings);
	return receipts;
}
