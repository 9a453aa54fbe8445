// Compares the ledger's invoice items with what finalised invoices made of them.
import type Stripe from 'stripe';
import { CHARGE_KEY, REVISION } from '../../billing/invoices/write';
import { Decimal } from '../../decimal';
import { HOUR_MS, SECOND_MS } from '../../time';
import type { Adjustment, Tab } from '../books/accounts';
import { raise } from '../books/alerts';
import type { State } from '../books/state';
import { addOwed } from '../invoicing/lines';
import { amountOfLines, isItemLine } from './invoice-lines';
import type { Invoiced } from './invoices';

const FIX =
	'It was changed or deleted in Stripe. If that was not meant, settle the difference there.';

/** Overlapping runs can write an item twice, or put an older amount back. No person did that. */
const isMiswritten = ({ amount, revision }: Adjustment, lines: Stripe.InvoiceLineItem[]) =>
	amount === '0' || lines.length > 1 || Number(lines[0]?.metadata[REVISION]) < revision;

const wasPassedOver = (tab: Tab, adjustment: Adjustment, invoices: Invoiced[]) =>
	!adjustment.invoice &&
	tab.endedMs === undefined &&
	invoices.every(({ invoice }) => invoice.status !== 'draft') &&
	invoices.some(
		({ invoice }) =>
			invoice.billing_reason === 'subscription_cycle' &&
			invoice.created * SECOND_MS > (adjustment.writtenMs ?? Infinity) + HOUR_MS,
	);

export function auditAdjustments(state: State, tab: Tab, customer: string, invoices: Invoiced[]) {
	const { currency } = tab;
	for (const adjustment of tab.adjustments) {
		const { key, amount, written, revision } = adjustment;
		if (written !== revision || adjustment.isAudited) continue;
		const report = (what: string, difference: Decimal) => {
			const text = `An adjustment of ${amount} ${currency} ${what}.`;
			const alert = { key: `invoice ${key}`, kind: 'invoice_difference', text, fix: FIX, customer };
			const atStake = { amount: difference.abs().toFixed(), currency };
			raise(state.alerts, { ...alert, ...atStake, severity: 'problem' }, state.now);
		};
		const isOwn = (line: Stripe.InvoiceLineItem) =>
			isItemLine(line) && line.metadata?.[CHARGE_KEY] === key;
		const found = invoices.find(({ lines }) => lines.some(isOwn));
		if (found) {
			Object.assign(adjustment, { invoice: found.invoice.id, isClosed: true, isAudited: true });
			const lines = invoices.flatMap((one) => one.lines.filter(isOwn));
			const invoiced = amountOfLines(lines, currency);
			if (isMiswritten(adjustment, lines)) {
				addOwed(tab, invoiced.neg().plus(amount));
				adjustment.amount = invoiced.toFixed();
			} else if (!invoiced.eq(amount))
				report(`was invoiced as ${invoiced}`, invoiced.minus(amount));
		} else if (amount !== '0' && wasPassedOver(tab, adjustment, invoices)) {
			Object.assign(adjustment, { isClosed: true, isAudited: true });
			report('is on no invoice', new Decimal(amount));
		}
	}
}
