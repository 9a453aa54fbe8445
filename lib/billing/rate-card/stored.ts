import { isObject } from '../../collections';
import { BillingError } from '../../errors';
import { parseJson } from '../../json';
import { checkMeterConfig, type MeterConfig } from '../../pricing/layout';
import type { PriceBook } from '../../pricing/price-book';
import { latestRows } from '../../pricing/price-rows';
import { toIso } from '../../time';
import { priceTable } from './price-table';

/** A price table with exactly the columns of release 0.1's Data Table, which refuses any other. */
export const toStoredPrices = (book: PriceBook, meter: MeterConfig, now: number) =>
	priceTable(book).map(({ usd_exchange_rate, ...row }) => ({
		saved_at: toIso(now),
		...row,
		meter: JSON.stringify(meter),
	}));

function isMeterConfig(value: unknown): value is MeterConfig {
	if (!isObject(value) || !isObject(value.payloadKeys)) return false;
	const { customer, value: valueKey, model, tokenType } = value.payloadKeys;
	return [value.eventName, customer, valueKey, model, tokenType].every(
		(name) => typeof name === 'string',
	);
}

/** The layout and names that the prices in force were exported with. Plain price rows have none. */
export function storedMeterConfig(rows: readonly object[]): MeterConfig | undefined {
	const texts = new Set(latestRows(rows).flatMap((row) => String(row.meter ?? '') || []));
	if (texts.size === 0) return undefined;
	const [meter] = [...texts].map(parseJson);
	if (texts.size > 1 || !isMeterConfig(meter)) {
		throw new BillingError(
			'The meter column of the stored prices is unreadable, or differs between rows',
			'Save the prices again, which stores the price table afresh.',
		);
	}
	return checkMeterConfig(meter);
}
