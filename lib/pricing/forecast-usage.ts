import { groupBy, type Json } from '../collections';
import { attempt, badField, BillingError } from '../errors';
import { type DecimalMark, detectDecimalMark, isBlank, parseInRange } from '../tables';
import { modelCell } from './cost-columns';
import { parseText } from './fields';
import type { PricedQuantity } from './invoice';
import type { PriceBook } from './price-book';
import { isTokenType, parseRateClass, UNIT } from '../usage/rate-class';
import { findPrice } from './rate-usage';
import { orThrow, readableValues, readRow, type SourceRow } from './source-rows';

const FORECAST_RANGE_1K = [0, 100_000_000] as const;
export const FREE_CREDITS_RANGE_1K = [0, 10_000_000] as const;
const AMOUNT_COLUMN = /^(.+?)(?:_tokens)?_1k$/;
const TOKEN_COLUMN = /^(?:input|output|cache|prompt|completion)/;

export const isForecastHeader = (names: string[]): boolean =>
	names.some((name) => AMOUNT_COLUMN.test(name));

const clientOf = (row: Json): string =>
	[row.client, row.stripe_customer_id].map((value) => parseText(value, 'client')).find(Boolean) ??
	'';

const amountCells = (row: Json) =>
	Object.entries(row).filter(([name]) => AMOUNT_COLUMN.test(name) && TOKEN_COLUMN.test(name));

const looksLikeUsage = (name: string) =>
	/^(?:unit|reasoning)(?:_tokens)?_1k$/.test(name) ||
	isTokenType(name.replace(/(?:_tokens)?(?:_1m)?$/, ''));

/** Usage that the forecast would otherwise leave out, such as `output_tokens` beside `input_1k`. */
function checkAllRead(row: Json): void {
	const read = new Set(amountCells(row).map(([name]) => name));
	const unread = Object.keys(row).find(
		(name) => !read.has(name) && !isBlank(row[name]) && looksLikeUsage(name),
	);
	if (unread === undefined) return;
	const fix = 'Give usage in thousands of tokens, as input_1k, output_1k or cache_1k.';
	throw badField(unread, row[unread], 'would be left out of the forecast', fix);
}

/** A row need not name its model where the price table has only one. */
function modelOf(row: Json, book: PriceBook): string {
	const named = parseText(modelCell(row), 'model');
	const [only, another] = named ? [named] : new Set(book.prices.map(({ model }) => model));
	if (only !== undefined && another === undefined) return only;
	throw badField(
		'model',
		undefined,
		'leaves several models to choose from',
		'Name one from the price table.',
	);
}

/** The tokens in a row with fields such as `input_1k` and `output_1k`. */
function parseForecastRow(row: Json, book: PriceBook, mark: DecimalMark): PricedQuantity[] {
	const cells = amountCells(row);
	if (cells.length === 0) {
		throw new BillingError(
			'The row has no usage to forecast',
			'Give input_1k, output_1k or cache_1k, in thousands of tokens.',
		);
	}
	checkAllRead(row);
	const model = modelOf(row, book);
	return cells.flatMap(([field, value]) => {
		if (isBlank(value)) return [];
		const quantity = parseInRange(value, field, FORECAST_RANGE_1K, mark).times(1000);
		if (quantity.isZero()) return [];
		const rateClass = parseRateClass(field.replace(AMOUNT_COLUMN, '$1'), `The type in ${field}`);
		return { price: findPrice(book, model, rateClass), quantity };
	});
}

/** Each client's usage. One bad row fails its client, since the rest would make too small an invoice. */
export function usageByClient(rows: SourceRow[], book: PriceBook) {
	const mark = detectDecimalMark(
		readableValues(rows)
			.flatMap(amountCells)
			.map(([, value]) => value),
	);
	// A row whose client cannot be read might belong to any of them, so it stops all.
	const byClient = groupBy(rows, (row) => orThrow(readRow(row, clientOf).result));
	const usageIn = (row: SourceRow) =>
		orThrow(readRow(row, (values) => parseForecastRow(values, book, mark)).result);
	return [...byClient].map(([client, own]) => ({
		client,
		items: [...new Set(own.map(({ item }) => item))],
		usage: attempt(() => own.flatMap(usageIn)),
	}));
}

/** Free tokens on one meter. It must have its own price, or they would come off another meter. */
export function parseMeterCredit(row: Json, book: PriceBook): PricedQuantity {
	const rateClass = parseRateClass(row.token_type);
	const price = findPrice(book, modelOf(row, book), rateClass);
	if (price.tokenType !== rateClass || rateClass === UNIT) {
		throw badField(
			'token_type',
			rateClass,
			'is not a token meter of this model',
			'Use a token type that has its own price.',
		);
	}
	return {
		price,
		quantity: parseInRange(row.free_1k, 'free_1k', FREE_CREDITS_RANGE_1K).times(1000),
	};
}
