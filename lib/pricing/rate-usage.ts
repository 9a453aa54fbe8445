import { Decimal } from '../decimal';
import { attempt, badField, BillingError, quote } from '../errors';
import { parseRateClass } from '../usage/rate-class';
import { isQuantity, type Usage, type UsageRecord } from '../usage/types';
import { keyOf } from './catalogue/data';
import { ratesOver } from './model-rates';
import type { ModelMatch, Price, PriceBook, PricedModel } from './book-types';
import { noPriceFor, rateQuantity, rateRecord } from './rate-record';
import type { RatedLine } from './rated-line';
import { priceFor } from './rates';
import { isSum } from './record-counts';
import { applyStatedCost, statedCostLine } from './stated-cost';

export type { RatedLine };

const OFFER_STATED_COST =
	'The usage states its cost, so you can also set Markup Applies To in Compute Token Prices to bill from that.';

function whyUnmatched(name: string, { models, meant, refused }: ModelMatch): BillingError {
	if (models.length > 1) {
		const problem = `may mean ${models.map(({ id }) => quote(id)).join(' or ')}`;
		return badField('model', name, problem, 'Make it an alias of just one of them.');
	}
	if (meant && refused) {
		return badField(
			'model',
			name,
			`has no price: the catalogue lists it at another cost than ${quote(refused.id)}`,
			`Add the catalogue model ${keyOf(meant)} to the price table. If it does cost you the same, make it an alias.`,
		);
	}
	const fix = 'Add it to the price table, or to the aliases of a model there.';
	return badField('model', name, 'has no price', fix);
}

function onlyModel(name: string, match: ModelMatch): PricedModel {
	const [model] = match.models;
	if (model && match.models.length === 1) return model;
	throw whyUnmatched(name, match);
}

function ratesOf(book: PriceBook, name: string, host?: string) {
	const match = book.resolve(name, host);
	return ratesOver(match, onlyModel(name, match), book.usdRate);
}

/** The price that a model's name and a token type come to, after matching and fallbacks. */
export function findPrice(book: PriceBook, name: string, tokenType: string): Price {
	const model = onlyModel(name, book.resolve(name));
	const rateClass = parseRateClass(tokenType);
	const price = priceFor(model, rateClass);
	if (price) return price;
	throw noPriceFor(model, rateClass);
}

function byTable(record: UsageRecord, book: PriceBook): RatedLine[] {
	const ratesAt = ratesOf(book, record.model, record.host);
	return rateRecord(record, ratesAt(record.timestamp, isSum(record)));
}

function withStatedCost(record: UsageRecord, statedUsd: Decimal, book: PriceBook): RatedLine[] {
	const { statedCost } = book;
	const marked = (price: Price) =>
		statedUsd.isZero() ? [] : [statedCostLine(price, statedUsd, record.model)];
	// An error is slow to make, and behind a gateway most models may have no row.
	const hasRow = book.resolve(record.model, record.host).models.length === 1;
	if (statedCost && (statedCost.forEveryModel || !hasRow)) return marked(statedCost.price);

	const lines = attempt(() => byTable(record, book));
	if (lines instanceof BillingError) {
		if (statedCost) return marked(statedCost.price);
		throw new BillingError(lines.message, `${lines.fix} ${OFFER_STATED_COST}`);
	}
	applyStatedCost(lines, statedUsd, book);
	if (lines.length > 0 || statedUsd.isZero()) return lines;
	if (statedCost) return marked(statedCost.price);
	throw new BillingError(
		`Usage of ${quote(record.model)} has a cost, and no tokens to bill it by`,
		OFFER_STATED_COST,
	);
}

/** One line for each price that the usage takes. Usage with no price is an error, never free. */
export function rateUsage(usage: Usage, book: PriceBook): RatedLine[] {
	if (isQuantity(usage))
		return rateQuantity(usage, ratesOf(book, usage.model)(usage.timestamp, true));
	return usage.stated_cost_usd === undefined
		? byTable(usage, book)
		: withStatedCost(usage, new Decimal(usage.stated_cost_usd), book);
}
