import { groupBy, type Json } from '../../collections';
import { Decimal } from '../../decimal';
import { parseStored } from './state';
import type { Line, Rate } from './receipt-lines';

/** A row of billing_history. */
export interface DayRow {
	day: string;
	revision: number;
	receipts: number;
	first_recorded_at: string;
	last_recorded_at: string;
	usage: string;
}

/** Each rate is written once. A customer has a quantity at the index of each rate that it used. */
interface StoredUsage {
	format: 1;
	rates: Rate[];
	customers: Array<[id: string, quantities: Record<number, string>]>;
}

export function encodeUsage(lines: Line[]): string {
	const byRate = [...groupBy(lines, ({ rate }) => JSON.stringify(rate)).values()];
	const customers = new Map<string, Record<number, string>>();
	byRate.forEach((same, index) => {
		for (const { customer, quantity } of same) {
			customers.set(customer, { ...customers.get(customer), [index]: quantity.toFixed() });
		}
	});
	const rates = byRate.map(([{ rate }]) => rate);
	return JSON.stringify({ format: 1, rates, customers: [...customers] } satisfies StoredUsage);
}

export function decodeUsage({ day, usage }: DayRow): Line[] {
	const stored = parseStored<StoredUsage>(usage, `The row for ${day} in billing_history`);
	const timeMs = Date.parse(day);
	return stored.customers.flatMap(([customer, quantities]) =>
		Object.entries(quantities).map(([index, quantity]) => ({
			customer,
			timeMs,
			rate: stored.rates[Number(index)] as Rate,
			quantity: new Decimal(quantity),
		})),
	);
}

/** The row in force for each day. A crash leaves a replaced row, and overlapping runs a twin. */
export function rowsInForce(rows: Json[]): Map<string, DayRow> {
	const rising = (rows as unknown as DayRow[]).toSorted(
		(a, b) => a.revision - b.revision || a.receipts - b.receipts,
	);
	return new Map(rising.map((row) => [row.day, row]));
}
