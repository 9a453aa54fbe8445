import { Decimal, sum, ZERO } from '../../decimal';
import type { Position } from '../../ledger/balance/position';
import type { Period, Tab } from '../../ledger/books/accounts';
import { onMeters } from '../../ledger/invoicing/standing';
import { fromMinorUnits, roundToMinorUnit } from '../../pricing/currency';
import { toIso } from '../../time';

/** A meter counts billionths, so anything finer is no difference. */
const METER_DECIMALS = 8;

export type Chosen = { tab: Tab; period: Period };

/** The three parts always add up to `amount`, which is the invoice's line for the usage. */
export function lineOf(
	{ state }: Position,
	{ tab, period }: Chosen,
	usage: Decimal,
	isCurrent: boolean,
) {
	const metered = onMeters(state, period).plus(isCurrent ? Decimal.max(0, tab.owed) : 0);
	const amount = period.invoices
		? sum(period.invoices.map((invoice) => invoice.amount))
		: roundToMinorUnit(metered, tab.currency);
	const slack = fromMinorUnits(period.lines.length + 1, tab.currency);
	const billed = amount.minus(metered).abs().lte(slack) ? metered : amount;
	const difference = billed.minus(usage);
	const moved = difference.toDecimalPlaces(METER_DECIMALS).isZero() ? ZERO : difference;
	return {
		amount: amount.toFixed(),
		usage: usage.toFixed(),
		/** Late usage and corrections go on a later invoice than their own period's. */
		other_invoices: moved.toFixed(),
		rounding: amount.minus(usage).minus(moved).toFixed(),
		is_final: !!period.auditedMs,
		invoice_numbers: period.invoices?.map(({ number }) => number) ?? [],
	};
}

export const invoicesOf = (tabs: Tab[]) =>
	tabs
		.flatMap(({ periods, closings }) => [
			...periods.flatMap(({ invoices = [] }) => invoices),
			...closings.flatMap(({ invoice }) => invoice ?? []),
		])
		.sort((a, b) => b.finalizedMs - a.finalizedMs)
		.map(({ number, finalizedMs, amount }) => ({
			number,
			date: toIso(finalizedMs),
			usage_amount: amount,
		}));
