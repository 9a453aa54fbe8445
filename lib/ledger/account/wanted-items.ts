// Which items a subscription should gain, lose or have replaced, and when that is safe.
import { includedFor } from '../../billing/plans/included';
import { MAX_SUBSCRIPTION_ITEMS } from '../../billing/rate-card/limits';
import { eventNameFor } from '../../pricing/layout';
import type { Price } from '../../pricing/price-book';
import type { Item, Tab } from '../books/accounts';
import type { State } from '../books/state';
import { appliedTable, hasOwnPrice, keepsPrices } from '../invoicing/lines';
import { clockOf, periodAt } from '../invoicing/periods';
import { CHANGE_MARGIN_MS, isRunning } from '../invoicing/route';

export interface WantedItem {
	meter: string;
	/** The exported price. */
	id: string;
	/** Absent under the Spend Meter. */
	price?: Price;
	includedTokens: number;
	replaces?: Item;
}

/** The applied table's prices, by meter. */
export type Offer = Map<string, Pick<WantedItem, 'meter' | 'id' | 'price'>>;

export function offerOf(state: State): Offer {
	const { meters = {}, applied } = state.book.tie ?? {};
	const table = appliedTable(state);
	const prices =
		table.meter.layout === 'meterPerPrice' ? state.tables.bookOf(table).prices : [undefined];
	return new Map(
		prices.flatMap((price) => {
			const meter =
				meters[eventNameFor(table.meter, price?.model ?? '', price?.tokenType ?? '')] ?? '';
			const id = applied?.prices[meter];
			return id ? [[meter, { meter, id, price }] as const] : [];
		}),
	);
}

/** Stripe cannot give a volume price a free first tier, so an invoice item credits those tokens. */
function wantedFor(tab: Tab, offered: Omit<WantedItem, 'includedTokens'>): WantedItem {
	const { price } = offered;
	const canInclude = price && (price.type !== 'volume' || price.tiers.length === 1);
	return { ...offered, includedTokens: canInclude ? includedFor(tab.included, price) : 0 };
}

/** Nothing is on the meter in this period, so Stripe has nothing to drop or to count afresh. */
function isIdle({ now }: State, tab: Tab, meter?: string): boolean {
	const period = periodAt(tab, clockOf(tab, now));
	const isKnown = tab.billingMode !== 'classic' || tab.firstSeenMs <= period.startMs;
	return (
		isKnown &&
		period.lines.every((line) => (meter ?? line.meter) !== line.meter || line.quantity === '0')
	);
}

/** An event from the minute of a change could be counted at either price. */
function isJustUsed({ now }: State, tab: Tab, meter?: string): boolean {
	const clockMs = clockOf(tab, now);
	return periodAt(tab, clockMs).lines.some(
		(line) =>
			(meter ?? line.meter) === line.meter && (line.latestMs ?? 0) > clockMs - CHANGE_MARGIN_MS,
	);
}

const isFlat = ({ tiers }: { tiers: unknown[] }) => tiers.length === 1;

/** Tiers count from zero on a new item, and classic billing mode drops an old item's usage. */
export function replacementFor(state: State, offer: Offer, tab: Tab, item: Item) {
	const offered = offer.get(item.meter);
	if (!offered?.price || hasOwnPrice(tab, item) || !canChange(state, tab)) return undefined;
	if (periodAt(tab, clockOf(tab, state.now)).keptPrices?.[item.meter]) return undefined;
	const wanted = wantedFor(tab, offered);
	if (item.basedOn === wanted.id && (item.includedTokens ?? 0) === wanted.includedTokens)
		return undefined;
	const old = state.book.tie?.tariffs[item.price];
	const staysFlat = old && isFlat(old) && isFlat(offered.price) && wanted.includedTokens === 0;
	const isSafe = (staysFlat && tab.billingMode === 'flexible') || isIdle(state, tab, item.meter);
	return isSafe ? { ...wanted, replaces: item } : undefined;
}

const canChange = (state: State, tab: Tab) =>
	isRunning(tab, state.now) && tab.currency === state.tables.bookOf(appliedTable(state)).currency;

/** A plan moves as a whole, so one with tiers waits for a period with no usage yet. */
export function shouldMovePlan(state: State, tab: Tab): boolean {
	const { plan } = state.book.tie?.applied ?? {};
	const { pricingPlan } = tab;
	if (!plan || pricingPlan?.id !== plan.id || pricingPlan.version === plan.version) return false;
	if (keepsPrices(tab) || !canChange(state, tab)) return false;
	const { tariffs = {} } = state.book.tie ?? {};
	const used = periodAt(tab, clockOf(tab, state.now)).lines.map(({ price }) => tariffs[price]);
	const isAllFlat = [...used, ...state.tables.bookOf(appliedTable(state)).prices].every(
		(one) => one && isFlat(one),
	);
	return (isAllFlat && !isJustUsed(state, tab)) || isIdle(state, tab);
}

/** `busy` has the meters with an event in flight, which a change would leave off the invoice. */
export function wantedChange(state: State, offer: Offer, tab: Tab, busy: Set<string>) {
	const none = { add: [] as WantedItem[], remove: [] as Item[] };
	if (!canChange(state, tab)) return none;
	const table = appliedTable(state);
	const meterOf = ({ model, tokenType }: { model: string; tokenType: string }) =>
		state.book.tie?.meters[eventNameFor(table.meter, model, tokenType)] ?? '';
	// Usage from before a change goes on the old price first.
	const earlier = new Set(tab.waiting.filter((one) => one.table !== table.savedMs).map(meterOf));
	const free = tab.items.filter(({ meter }) => !busy.has(meter) && !isJustUsed(state, tab, meter));
	const replaced = free
		.filter((item) => !earlier.has(item.meter))
		.flatMap((item) => replacementFor(state, offer, tab, item) ?? []);

	const needed = new Set(
		table.meter.layout === 'spendMeter' ? offer.keys() : tab.waiting.map(meterOf),
	);
	const lacking = [...needed].filter(
		(meter) => offer.has(meter) && !tab.items.some((one) => one.meter === meter),
	);
	// An item with included tokens is the only record of those terms on a 0.1 subscription.
	const retired = free.filter(
		(item) =>
			!offer.has(item.meter) &&
			!earlier.has(item.meter) &&
			!hasOwnPrice(tab, item) &&
			!item.includedTokens &&
			isIdle(state, tab, item.meter),
	);
	const keepsOne = retired.length === tab.items.length && lacking.length === 0;
	const dropped = keepsOne ? retired.slice(1) : retired;
	const limit = MAX_SUBSCRIPTION_ITEMS[tab.billingMode === 'classic' ? 'classic' : 'flexible'];
	const added = lacking
		.slice(0, Math.max(0, limit - tab.itemCount + dropped.length))
		.map((meter) => wantedFor(tab, offer.get(meter)!));
	return { add: [...replaced, ...added], remove: dropped };
}
