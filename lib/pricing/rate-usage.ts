import { Decimal } from '../decimal';
import { badField, BillingError, quote } from '../errors';
import { isQuantity, type Usage, type UsageRecord } from '../usage/types';
import type { Price, PriceBook, PricedModel } from './price-book';
import { parseRateClass, priceOrder, type TokenKind } from '../usage/rate-class';

export interface RatedLine {
	/** The price table's id of the model. */
	model: string;
	/** The rate class that was really priced, after fallbacks. */
	tokenType: string;
	quantity: Decimal;
	/** One of the book's prices. */
	price: Price;
	/** The provider's cost of the whole line, where a stated or dated one replaces the price's. */
	cost?: Decimal;
	/** A fallback that is known to differ in cost. It holds no figure of this one record. */
	warning?: string;
	/** The usage's own model, where `model` names a price that many models share. */
	label?: string;
}

function modelFor(book: PriceBook, name: string): PricedModel {
	const model = book.match(name);
	if (model) return model;
	const ids = book.candidates(name).map(({ id }) => quote(id));
	throw ids.length > 0
		? badField(
				'model',
				name,
				`may mean ${ids.join(' or ')}`,
				'Make it an alias of just one of them.',
			)
		: badField(
				'model',
				name,
				'has no price',
				'Add it to the price table, or to the aliases of a model there.',
			);
}

function priceOf(model: PricedModel, rateClass: string): Price {
	for (const candidate of priceOrder(rateClass)) {
		const price = model.prices.get(candidate);
		if (price) return price;
	}
	throw new BillingError(
		`Model ${quote(model.id)} has no price for ${rateClass} usage`,
		`Give the model a cost for ${rateClass}, and save the prices again.`,
	);
}

/** The price that a model's name and a token type come to, after matching and fallbacks. */
export const findPrice = (book: PriceBook, model: string, tokenType: string): Price =>
	priceOf(modelFor(book, model), parseRateClass(tokenType));

function countsByKind(record: UsageRecord): [TokenKind, number][] {
	const {
		cache_write_1h_tokens: oneHour = 0,
		input_audio_tokens: inputAudio = 0,
		output_audio_tokens: outputAudio = 0,
		cache_audio_tokens: cacheAudio = 0,
	} = record;
	return [
		['input', record.input_tokens - inputAudio],
		['output', record.output_tokens - outputAudio],
		['cache', record.cache_tokens - cacheAudio],
		['cache_write', record.cache_write_tokens - oneHour],
		['cache_write_1h', oneHour],
		['input_audio', inputAudio],
		['output_audio', outputAudio],
		['cache_audio', cacheAudio],
	];
}

/** A report's bucket sums many requests, so its size says nothing about any one of them. */
function isLongRequest(record: UsageRecord, threshold: number | null): boolean {
	if (record.long_context !== undefined) return record.long_context;
	if (threshold === null || record.cumulative) return false;
	return record.input_tokens + record.cache_tokens + record.cache_write_tokens > threshold;
}

const lineFor = (price: Price, quantity: Decimal): RatedLine => ({
	model: price.model,
	tokenType: price.tokenType,
	quantity,
	price,
});

function rateRecord(record: UsageRecord, model: PricedModel): RatedLine[] {
	const suffix =
		(isLongRequest(record, model.longContextThreshold) ? '_long' : '') +
		(record.batch_api ? '_batch' : '');
	const lines: RatedLine[] = [];
	for (const [kind, count] of countsByKind(record)) {
		if (count === 0) continue;
		if (!(count > 0)) {
			const fix =
				'Audio and one-hour counts are parts of the four main counts, and cannot exceed them.';
			throw badField(`The count of ${kind} tokens`, count, 'cannot be billed', fix);
		}
		const price = priceOf(model, kind + suffix);
		const line = lines.find((earlier) => earlier.price === price);
		if (line) line.quantity = line.quantity.plus(count);
		else lines.push(lineFor(price, new Decimal(count)));
	}
	return lines;
}

/** One line for each price that the usage takes. Usage with no price is an error, never free. */
export function rateUsage(usage: Usage, book: PriceBook): RatedLine[] {
	const model = modelFor(book, usage.model);
	if (!isQuantity(usage)) return rateRecord(usage, model);
	const quantity = new Decimal(usage.value);
	return quantity.isZero()
		? []
		: [lineFor(priceOf(model, parseRateClass(usage.token_type)), quantity)];
}
