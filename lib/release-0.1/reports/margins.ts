import { groupBy } from '../../collections';
import type { Line } from '../../ledger/format-1/receipt-lines';
import { sell } from '../../ledger/format-1/revenue';
import { type Period, within } from '../../reports/calendar';
import {
	byMostCustomers,
	comparablePeriod,
	daysOf,
	figuresOf,
	type Margins,
	sharesOf,
} from '../../reports/margins';

/** The currency with the most customers comes first. */
export function marginsOf(lines: Line[], month: Period, now: number): Margins[] {
	const earlier = sell(within(lines, comparablePeriod(month, now)));
	return [...groupBy(sell(within(lines, month)), (sale) => sale.rate.currency)]
		.map(([currency, sales]) => ({
			currency,
			total: figuresOf(sales),
			before: figuresOf(earlier.filter((sale) => sale.rate.currency === currency)),
			customers: sharesOf(sales, (sale) => sale.customer),
			models: sharesOf(sales, (sale) => sale.rate.model),
			days: daysOf(sales, month),
		}))
		.sort(byMostCustomers);
}
