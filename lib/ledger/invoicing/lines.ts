// What the ledger expects on each line of an invoice, and which line a price's usage goes on.
import { Decimal, ZERO } from '../../decimal';
import { eventNameFor, SPEND_UNITS_PER_MAJOR } from '../../pricing/layout';
import type { Charge, Item, Line, Period, Tab } from '../books/accounts';
import type { MeterEvent } from '../books/events';
import type { PriceTable } from '../books/price-tables';
import type { State } from '../books/state';
import { periodStarting } from './periods';
import { tieredOf, usageCharge } from './tariffs';

/** The id of the tab that stands in for a subscription while the ledger has no Stripe credential. */
export const UNCHECKED = 'unchecked';

/** Subscriptions with this metadata set to `true` stay on the Stripe prices that they have. */
const KEEP_PRICES = 'token_billing_keep_prices';

type LineName = Pick<Line, 'meter' | 'price' | 'model' | 'tokenType'>;

/** Where a subscription counts one price's usage. */
export interface Slot extends LineName {
	eventName: string;
	sinceMs: number;
	item?: Item;
}

/** The table that Stripe's meters and prices stand for. */
export const appliedTable = ({ book, tables }: State): PriceTable =>
	book.tie ? tables.byId(book.tie.applied.table) : tables.latest;

export const planPriceId = (version: string, model: string, tokenType: string) =>
	`${version} ${tokenType} ${model}`;

export const planVersionIn = (priceId: string): string => priceId.split(' ', 1)[0]!;

export const keepsPrices = (tab: Tab): boolean => tab.metadata[KEEP_PRICES] === 'true';

export const hasOwnPrice = (tab: Tab, item: Item): boolean => !item.basedOn || keepsPrices(tab);

export function slotFor(
	state: State,
	tab: Tab,
	model: string,
	tokenType: string,
): Slot | undefined {
	const { meter: config } = appliedTable(state);
	const isSpend = config.layout === 'spendMeter';
	if (!isSpend && !model) return undefined;
	const eventName = eventNameFor(config, model, tokenType);
	const names = isSpend ? { eventName, model: '', tokenType: '' } : { eventName, model, tokenType };
	if (tab.id === UNCHECKED) return { ...names, meter: eventName, price: '', sinceMs: 0 };
	const { meters = {}, tariffs = {} } = state.book.tie ?? {};
	const meter = meters[eventName];
	if (!meter) return undefined;
	if (tab.pricingPlan) {
		const price = planPriceId(tab.pricingPlan.version, model, tokenType);
		return tariffs[price] && { ...names, meter, price, sinceMs: tab.pricingPlan.movedMs ?? 0 };
	}
	const item = tab.items.find((one) => one.meter === meter);
	return item && { ...names, meter, price: isSpend ? '' : item.price, sinceMs: item.sinceMs, item };
}

export function lineIn(period: Period, { meter, price, model, tokenType }: LineName): Line {
	let line = period.lines.find((one) => one.meter === meter && one.price === price);
	if (!line)
		period.lines.push((line = { meter, price, model, tokenType, quantity: '0', unsure: '0' }));
	return line;
}

/** What Stripe will charge for a line with this quantity, unrounded. */
export function chargeFor({ book }: State, line: LineName, quantity: Decimal): Decimal {
	if (!line.model) return quantity.div(SPEND_UNITS_PER_MAJOR);
	const tariff = book.tie?.tariffs[line.price];
	return tariff ? usageCharge(tieredOf(tariff), quantity) : ZERO;
}

/** Adds units to a line, or takes them off, and gives what that changes on the invoice. */
export function addToLine(state: State, line: Line, units: Decimal): Decimal {
	const before = new Decimal(line.quantity);
	const after = Decimal.max(0, before.plus(units));
	line.quantity = after.toFixed();
	return chargeFor(state, line, after).minus(chargeFor(state, line, before));
}

export function addUnsure(line: Line, units: Decimal): void {
	line.unsure = Decimal.max(0, units.plus(line.unsure)).toFixed();
}

export function addOwed(tab: Tab, amount: Decimal | string): void {
	tab.owed = new Decimal(tab.owed).plus(amount).toFixed();
}

/** Takes units that Stripe will not invoice off their line. They become a charge with no place. */
export function takeOff(state: State, line: Line, units: Decimal, timeMs: number): Charge {
	return {
		timeMs,
		table: 0,
		model: line.model,
		tokenType: line.tokenType,
		quantity: line.model ? units.toFixed() : '0',
		amount: addToLine(state, line, units.neg()).neg().toFixed(),
	};
}

/** A charge of which only the amount is known. */
export const bareCharge = (amount: Decimal | string, timeMs: number): Charge => ({
	timeMs,
	table: 0,
	model: '',
	tokenType: '',
	quantity: '0',
	amount: new Decimal(amount).toFixed(),
});

/** Hands a charge back to the next freeze, which routes it afresh. */
export function reroute(tab: Tab, charge: Charge): void {
	addOwed(tab, charge.amount);
	tab.waiting.push(charge);
}

/** The tab, period and line that an event was frozen for. */
export function placeOf(state: State, event: Omit<MeterEvent, 'identifier'>) {
	const tab = state.accounts.tab(event.customer, event.subscription);
	if (!tab) return undefined;
	const period = periodStarting(tab, event.periodStartMs);
	return { tab, period, line: lineIn(period, event) };
}

/** For an event in flight or in doubt that turns out not to have reached Stripe. */
export function withdraw(state: State, line: Line, event: MeterEvent): Charge {
	const units = new Decimal(event.value);
	addUnsure(line, units.neg());
	const { usedMs, dimensions } = event;
	return { ...takeOff(state, line, units, event.timeMs), usedMs, dimensions };
}
