import type { Decimal } from '../decimal';
import { type Listing, periodAt } from './catalogue/data';
import type { ModelMatch, PricedModel } from './book-types';
import { type Rate, type RateContext, rateFor } from './rates';

/** A model's rates at one time. Each is worked out once, since a run rates a million records. */
export interface ModelRates extends RateContext {
	longContextThreshold?: number;
	hasRequestFee: boolean;
	/** `ending` is apart from `kind` so that the two need not be joined for each record. */
	rate(kind: string, ending?: string): Rate | undefined;
}

function ratesAt(
	match: ModelMatch,
	model: PricedModel,
	time: string,
	isOffPeak: boolean,
	usdRate?: Decimal,
): ModelRates {
	const period = match.row && periodAt(match.row.listing, time);
	const meant = match.meant && periodAt(match.meant, time).costsPer1k;
	const listedAtPeak = { ...period?.costsPer1k, ...meant };
	const listed = isOffPeak ? { ...period?.offPeak?.costsPer1k, ...meant } : listedAtPeak;
	const context = { match, model, period, listed, listedAtPeak, usdRate };
	const byEnding = new Map<string, Map<string, Rate | undefined>>();
	return {
		...context,
		longContextThreshold: model.longContextThreshold ?? period?.longContextThreshold,
		hasRequestFee: model.prices.has('request_fee') || listed.request_fee !== undefined,
		rate(kind, ending = '') {
			let byKind = byEnding.get(ending);
			if (!byKind) byEnding.set(ending, (byKind = new Map()));
			let rate = byKind.get(kind);
			if (!rate) byKind.set(kind, (rate = rateFor(kind + ending, context)));
			return rate;
		},
	};
}

const daysOf = (listing?: Listing) => listing?.periods.map(({ from }) => from) ?? [];

const halfHourOf = (time: string) =>
	Number(time.slice(11, 13)) * 2 + Math.floor(Number(time.slice(14, 16)) / 30);

interface Span {
	from: string;
	peak?: ModelRates;
	offPeak?: ModelRates;
}

function timeline(match: ModelMatch, model: PricedModel, usdRate?: Decimal) {
	const days = new Set([...daysOf(match.row?.listing), ...daysOf(match.meant)].sort());
	const spans = [...days].map((from): Span => ({ from }));
	const first = spans.shift() ?? { from: '' };
	return (time: string, isSum: boolean): ModelRates => {
		const span = spans.findLast(({ from }) => from <= time) ?? first;
		const peak = (span.peak ??= ratesAt(match, model, span.from, false, usdRate));
		// A sum's time says nothing of the hours of its requests.
		if (isSum || !peak.period?.offPeak?.halfHours.includes(halfHourOf(time))) return peak;
		return (span.offPeak ??= ratesAt(match, model, span.from, true, usdRate));
	};
}

const timelines = new WeakMap<ModelMatch, ReturnType<typeof timeline>>();

/** Gives the rates of a match's one model at an ISO time. */
export function ratesOver(match: ModelMatch, model: PricedModel, usdRate?: Decimal) {
	let known = timelines.get(match);
	if (!known) timelines.set(match, (known = timeline(match, model, usdRate)));
	return known;
}
