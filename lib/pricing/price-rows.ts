import type { Json } from '../collections';
import { BillingError } from '../errors';
import { type DecimalMark, detectDecimalMark, isBlank, parseInRange, readItems } from '../tables';
import { checkMarkedAs, parseCurrency } from './currency';
import { parseExchangeRate } from './exchange';
import {
	agreed,
	at,
	parseModelId,
	parseNames,
	parsePriceType,
	parseText,
	parseThreshold,
} from './fields';
import { parseRateClass } from '../usage/rate-class';
import { orThrow, readableValues, readRow } from './source-rows';
import { parseTierBounds } from './tier-bounds';

const MAX_PER_1K = 1e12;
const MARKED_FIX = 'Name its currency in a currency column.';

/** The rows in force: those of the latest `saved_at`, or all of them where none has one. */
export function latestRows(rows: readonly object[]): Json[] {
	const savedAt = (row: Json) => String(row.saved_at ?? '');
	const latest = (rows as Json[]).map(savedAt).reduce((a, b) => (b > a ? b : a), '');
	return (rows as Json[]).filter((row) => savedAt(row) === latest);
}

function parseRow(row: Json, currency: string, mark: DecimalMark) {
	if (!('client_price_per_1k' in row)) {
		throw new BillingError(
			'It has no client_price_per_1k, so it is not a price',
			'Turn costs into prices first, with Compute Token Prices.',
		);
	}
	const money = (field: string) => {
		checkMarkedAs(currency, row[field], field, MARKED_FIX);
		return parseInRange(row[field], field, [0, MAX_PER_1K], mark);
	};
	const optional = (field: string) => (isBlank(row[field]) ? undefined : money(field));
	return {
		provider: parseText(row.provider, 'provider'),
		model: parseModelId(row.model_id),
		tokenType: parseRateClass(row.token_type),
		pricePer1k: money('client_price_per_1k'),
		costPer1k: optional('cost_per_1k'),
		overheadPer1k: optional('overhead_per_1k'),
		type: isBlank(row.price_type) ? undefined : parsePriceType(row.price_type, 'price_type'),
		...parseTierBounds(row.tier_start_1k, row.tier_end_1k, mark),
		aliases: parseNames(row.aliases, 'aliases'),
		threshold: parseThreshold(row.long_context_threshold),
		usdRate: isBlank(row.usd_exchange_rate)
			? undefined
			: parseExchangeRate(row.usd_exchange_rate, 'usd_exchange_rate', mark),
	};
}

export type ParsedPriceRow = ReturnType<typeof parseRow>;

const currencyIn = ({ currency }: Json) =>
	isBlank(currency) ? undefined : parseCurrency(currency);

/** The rows in force, each checked on its own, and the one currency that they are in. */
export function readPriceRows(input: readonly object[]) {
	const isHeader = (names: string[]) => names.includes('client_price_per_1k');
	const sources = readItems(latestRows(input), isHeader).map(({ index, values }) => ({
		item: index,
		place: `Price row ${index + 1}`,
		values,
	}));
	const readAll = <T>(read: (values: Json) => T) =>
		sources.map((row) => orThrow(readRow(row, read).result));
	const named = readAll(currencyIn);
	const currency = at('The price table', () => agreed(named, 'currency')) ?? 'USD';
	const mark = detectDecimalMark(readableValues(sources).map((row) => row.client_price_per_1k));
	return { currency, rows: readAll((values) => parseRow(values, currency, mark)) };
}
