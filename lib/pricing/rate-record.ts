import { Decimal } from '../decimal';
import { BillingError, quote } from '../errors';
import type { Quantity, UsageRecord } from '../usage/types';
import { parseRateClass } from '../usage/rate-class';
import { isNamed, namesRegion } from './model-names';
import type { ModelRates } from './model-rates';
import type { PricedModel } from './book-types';
import { RATE_WARNINGS } from './rate-warnings';
import { addWarning, lineFor, providerCost, type RatedLine } from './rated-line';
import type { Rate } from './rates';
import { endingOf, isOverThreshold, isSum, tokenCounts, unknownService } from './record-counts';
import { amountFor } from './tiers';

export const noPriceFor = (model: PricedModel, rateClass: string) =>
	new BillingError(
		`Model ${quote(model.id)} has no price for ${rateClass} usage`,
		`Give the model a cost for ${rateClass}, and save the prices again.`,
	);

/** Kinds of token that fall to one price share its line. */
function addLine(lines: RatedLine[], { price, costPer1k, warning }: Rate, quantity: Decimal): void {
	const added = lineFor(price, quantity);
	if (costPer1k) added.cost = amountFor(quantity, costPer1k);
	const line = lines.find((earlier) => earlier.price === price);
	if (line) {
		if (line.cost || added.cost) line.cost = providerCost(line).plus(providerCost(added));
		line.quantity = line.quantity.plus(quantity);
	} else lines.push(added);
	addWarning(line ?? added, warning);
}

/** A fee with no price has no line of its own, so the tokens' line carries its cost and warning. */
function addFee(lines: RatedLine[], fee: string, calls: number, rates: ModelRates): void {
	const rate = rates.rate(fee);
	if (rate) return addLine(lines, rate, new Decimal(calls));
	const [first] = lines;
	if (!first) throw noPriceFor(rates.model, fee);
	addWarning(first, RATE_WARNINGS.unpricedFee(rates.model.id, fee));
	const usdPer1k = rates.listed[fee];
	if (usdPer1k && rates.usdRate) {
		const cost = amountFor(new Decimal(calls), rates.usdRate.times(usdPer1k));
		first.cost = providerCost(first).plus(cost);
	}
}

const requestsIn = (record: UsageRecord) => record.request_calls ?? (isSum(record) ? undefined : 1);

/** What bears on the record's cost, and cannot be told from it. */
function warnOfDoubts(line: RatedLine, record: UsageRecord, rates: ModelRates): void {
	const { id } = rates.model;
	const service = unknownService(record);
	if (service) addWarning(line, RATE_WARNINGS.unknownService(id, service));
	if (namesRegion(record.model) && !isNamed(rates.model, record.model))
		addWarning(line, RATE_WARNINGS.regionInName(id, record.model));
	if (rates.hasRequestFee && requestsIn(record) === undefined)
		addWarning(line, RATE_WARNINGS.uncountedRequests(id));
	const charges = rates.period?.otherCharges;
	if (charges) addWarning(line, RATE_WARNINGS.otherCharges(id, charges));
	const mayBeLong =
		isSum(record) &&
		record.long_context === undefined &&
		isOverThreshold(record, rates.longContextThreshold);
	if (mayBeLong) addWarning(line, RATE_WARNINGS.longSum(id));
}

export function rateRecord(record: UsageRecord, rates: ModelRates): RatedLine[] {
	const ending = endingOf(record, rates.longContextThreshold);
	const lines: RatedLine[] = [];
	for (const [kind, count] of tokenCounts(record)) {
		const rate = rates.rate(kind, ending);
		if (!rate) throw noPriceFor(rates.model, kind + ending);
		const isSettled = rate.isOfListing && record.stated_cost_usd !== undefined;
		addLine(lines, isSettled ? { price: rate.price } : rate, new Decimal(count));
	}
	if (record.web_search_calls) addFee(lines, 'web_search', record.web_search_calls, rates);
	if (record.file_search_calls) addFee(lines, 'file_search', record.file_search_calls, rates);
	const [first] = lines;
	if (!first) return lines;
	const requests = rates.hasRequestFee && requestsIn(record);
	if (requests) addFee(lines, 'request_fee', requests, rates);
	warnOfDoubts(first, record, rates);
	return lines;
}

export function rateQuantity(usage: Quantity, rates: ModelRates): RatedLine[] {
	const quantity = new Decimal(usage.value);
	const lines: RatedLine[] = [];
	if (quantity.isZero()) return lines;
	const rateClass = parseRateClass(usage.token_type);
	const rate = rates.rate(rateClass);
	if (!rate) throw noPriceFor(rates.model, rateClass);
	addLine(lines, rate, quantity);
	return lines;
}
