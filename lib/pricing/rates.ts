import type { Decimal } from '../decimal';
import { kindOf, priceOrder, REGIONAL, serviceOf } from '../usage/rate-class';
import { keyOf, type ListedCosts, type Period } from './catalogue/data';
import { costsUsd, periodOfPrice } from './listed-row';
import type { ModelMatch, Price, PricedModel } from './book-types';
import { RATE_WARNINGS } from './rate-warnings';

/** The price that a rate class takes, and what the catalogue knows beyond that price. */
export interface Rate {
	price: Price;
	/** The provider's cost, where it is not the price's own. */
	costPer1k?: Decimal;
	warning?: string;
	/** The warning is of another listing's cost, which a stated cost overrules. */
	isOfListing?: boolean;
}

/** One matched model, at one time. */
export interface RateContext {
	match: ModelMatch;
	model: PricedModel;
	/** Of the model's own listing. */
	period?: Period;
	/** What the usage costs at that time, as far as the catalogue knows. */
	listed: ListedCosts;
	/** The same at the dearest hours, which prices are made from. */
	listedAtPeak: ListedCosts;
	usdRate?: Decimal;
}

/** No provider sells these at the rate of text. */
const ALWAYS_APART = /^(?:cache_write_1h|output_(?:audio|image|video))$/;
const APART_UNLESS_LISTED = /^(?:input|cache)_audio$/;
/** Its rows are each for one kind of region. */
const PRICED_BY_REGION = 'aws';

const classIn = (costs: ListedCosts, rateClass: string) =>
	priceOrder(rateClass).find((name) => costs[name] !== undefined);

function costIn(costs: ListedCosts, rateClass: string): string | undefined {
	const found = classIn(costs, rateClass);
	return found && costs[found];
}

/** Whether a fallback drops something that is sold at its own rate, which nobody has given. */
function dropsUnlisted(wanted: string, used: string, context: RateContext): boolean {
	const { model, listed, period, match } = context;
	const kind = kindOf(wanted);
	// A service may leave the cache at its ordinary rate, but never input or output.
	const known = [...Object.keys(listed), ...(kind.startsWith('cache') ? model.prices.keys() : [])];
	const lacks = (has: (rateClass: string) => boolean) => !has(used) && !known.some(has);

	const services = serviceOf(wanted) === 'fast' ? ['fast', 'priority'] : [serviceOf(wanted)];
	if (services[0] && lacks((name) => services.includes(serviceOf(name)))) return true;
	const isRegional = wanted.endsWith(REGIONAL) && match.row?.listing.provider !== PRICED_BY_REGION;
	if (isRegional && lacks((name) => name.endsWith(REGIONAL))) return true;
	const isApart = ALWAYS_APART.test(kind) || (!period && APART_UNLESS_LISTED.test(kind));
	return isApart && lacks((name) => kindOf(name) === kind);
}

function warningFor(
	wanted: string,
	price: Price,
	context: RateContext,
	pricedIn?: Period,
): Pick<Rate, 'warning' | 'isOfListing'> {
	const { match, model, period, listedAtPeak, usdRate } = context;
	const used = price.tokenType;
	const own = period?.costsPer1k ?? {};
	const listedClass = classIn(listedAtPeak, wanted) ?? used;
	const cost = listedAtPeak[listedClass];
	const differs = cost !== costIn(own, used) && !costsUsd(price, cost, usdRate);
	const order = priceOrder(wanted);

	if (wanted !== used) {
		const hasOwnCost = differs && order.indexOf(listedClass) < order.indexOf(used);
		if (hasOwnCost || dropsUnlisted(wanted, used, context))
			return { warning: RATE_WARNINGS.fallback(model.id, wanted, used) };
	}
	if (differs && match.meant && period && listedClass === used)
		return { warning: RATE_WARNINGS.otherListing(model.id, keyOf(match.meant)), isOfListing: true };
	if (!pricedIn || !period || !own[used] || costsUsd(price, own[used], usdRate)) return {};
	const warning =
		pricedIn.from < period.from
			? RATE_WARNINGS.costChanged(model.id, period.from)
			: RATE_WARNINGS.earlierCost(model.id, pricedIn.from);
	return { warning };
}

/** The model's price for a rate class, after fallbacks. */
export const priceFor = (model: PricedModel, rateClass: string): Price | undefined =>
	priceOrder(rateClass)
		.map((name) => model.prices.get(name))
		.find(Boolean);

export function rateFor(wanted: string, context: RateContext): Rate | undefined {
	const { match, model, listed, usdRate } = context;
	const price = priceFor(model, wanted);
	if (!price) return undefined;
	// Only a cost that came from the catalogue follows it. One of the user's own stands.
	const pricedIn = match.row && periodOfPrice(match.row.listing, price, usdRate);
	// Past periods list no services, so they cannot say what one cost.
	const cost = pricedIn && listed[price.tokenType] ? costIn(listed, wanted) : undefined;
	return {
		price,
		costPer1k: cost && !costsUsd(price, cost, usdRate) ? usdRate?.times(cost) : undefined,
		...warningFor(wanted, price, context, pricedIn),
	};
}
