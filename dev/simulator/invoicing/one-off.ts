import type { Account } from '../account/account';
import { seconds } from '../account/time';
import { invoiceNow } from './invoices';
import { type Billable, feeLines } from './lines';
import { singleTier } from './tariff';

/** An open invoice with one line, as if it were made in the dashboard. */
export function oneOffInvoice(
	account: Account,
	customer: string,
	minorUnits: number,
	currency: string,
) {
	const now = seconds(account.nowMs);
	const period = { start: now, end: now };
	const charge: Billable = {
		id: account.newId('ii'),
		name: 'One-off charge',
		tariff: { mode: 'volume', tiers: singleTier(minorUnits) },
		quantity: 1,
		since: now,
		pricing: { type: 'price_details', unit_amount_decimal: String(minorUnits) },
		parent: () => ({ type: 'invoice_item_details' }),
	};
	const lines = () => feeLines([charge], period);
	return invoiceNow(account, { customer, currency, parent: null, period, lines }, 'manual');
}
