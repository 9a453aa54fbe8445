import { Decimal, sum, ZERO } from '../../decimal';
import type { Position } from '../../ledger/balance/position';
import type { Period, Tab } from '../../ledger/books/accounts';
import { onMeters } from '../../ledger/invoicing/standing';
import { fromMinorUnits, roundToMinorUnit } from '../../pricing/currency';
import { toIso } from '../../time';
import { invoicesIn } from '../trace/invoice';

/** A meter counts whole billionths, so a few of them are no difference. */
const METER_DECIMALS = 8;

export type Chosen = { tab: Tab; period: Period };

const unlessNothing = (amount: Decimal) =>
	amount.toDecimalPlaces(METER_DECIMALS).isZero() ? ZERO : amount;

/** The usage rows and `free`, `other_invoices` and `rounding` add up to `amount`, the invoice's line. */
export function lineOf(
	{ state }: Position,
	{ tab, period }: Chosen,
	{ listed, usage }: Record<'listed' | 'usage', Decimal>,
	isCurrent: boolean,
) {
	const metered = onMeters(state, period).plus(isCurrent ? Decimal.max(0, tab.owed) : 0);
	const amount = period.invoices
		? sum(period.invoices.map((invoice) => invoice.amount))
		: roundToMinorUnit(metered, tab.currency);
	const slack = fromMinorUnits(period.lines.length + 1, tab.currency);
	const billed = amount.minus(metered).abs().lte(slack) ? metered : amount;
	const [free, moved] = [unlessNothing(usage.minus(listed)), unlessNothing(billed.minus(usage))];
	return {
		amount: amount.toFixed(),
		usage: usage.toFixed(),
		free: free.toFixed(),
		/** Late usage and corrections go on a later invoice than their own period's. */
		other_invoices: moved.toFixed(),
		rounding: amount.minus(sum([listed, free, moved])).toFixed(),
		is_final: !!period.auditedMs,
		invoice_numbers: period.invoices?.map(({ number }) => number) ?? [],
	};
}

export const invoicesOf = (tabs: Tab[]) =>
	tabs
		.flatMap(invoicesIn)
		.map(({ invoice }) => invoice)
		.sort((a, b) => b.finalizedMs - a.finalizedMs)
		.map(({ number, finalizedMs, amount, status }) => ({
			number,
			date: toIso(finalizedMs),
			usage_amount: amount,
			is_void: status === 'void',
		}));
