import { isObject, type Json } from '../collections';
import { BillingError } from '../errors';
import type { PRICES } from '../ledger/tables';
import { checkMeterConfig, type MeterConfig } from '../metering/layout';
import type { PriceRow } from '../pricing/types';
import { toIso } from '../time';

export type StoredPrice = Record<keyof typeof PRICES.columns, string | number | null>;

/** Price rows with exactly the columns of the stored table. */
export function toStoredPrices(rows: PriceRow[], meter: MeterConfig, now: number): StoredPrice[] {
	return rows.map((row) => ({
		saved_at: toIso(now),
		provider: row.provider,
		model_id: row.model_id,
		token_type: row.token_type,
		currency: row.currency,
		cost_per_1k: row.cost_per_1k,
		overhead_per_1k: row.overhead_per_1k,
		client_price_per_1k: row.client_price_per_1k,
		price_type: row.price_type,
		tier_start_1k: row.tier_start_1k,
		tier_end_1k: row.tier_end_1k,
		aliases: row.aliases,
		long_context_threshold: row.long_context_threshold,
		meter: JSON.stringify(meter),
	}));
}

function parseJson(text: string): unknown {
	try {
		return JSON.parse(text);
	} catch {
		return undefined;
	}
}

function isMeterConfig(value: unknown): value is MeterConfig {
	if (!isObject(value) || !isObject(value.payloadKeys)) return false;
	const { customer, value: valueKey, model, tokenType } = value.payloadKeys;
	return [value.eventName, customer, valueKey, model, tokenType].every(
		(name) => typeof name === 'string',
	);
}

/** The layout and names that the prices in force were exported with. Plain price rows have none. */
export function storedMeterConfig(rows: readonly Json[]): MeterConfig | undefined {
	const savedAt = (row: Json) => String(row.saved_at ?? '');
	const latest = rows.reduce((max, row) => (savedAt(row) > max ? savedAt(row) : max), '');
	const texts = new Set(
		rows.filter((row) => savedAt(row) === latest && row.meter).map((row) => String(row.meter)),
	);
	if (texts.size === 0) return undefined;
	const [meter] = [...texts].map(parseJson);
	if (texts.size > 1 || !isMeterConfig(meter)) {
		throw new BillingError(
			'The meter column of the stored prices is unreadable, or differs between rows',
			'Run the pricing workflow again, which stores the price table afresh.',
		);
	}
	return checkMeterConfig(meter);
}
