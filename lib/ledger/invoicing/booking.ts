// The one place where usage changes what a customer owes.
import { groupBy, removeWhere } from '../../collections';
import { Decimal, sum, ZERO } from '../../decimal';
import { startOfDay, startOfHour } from '../../time';
import type { Period, Tab } from '../books/accounts';
import type { Entry } from '../books/entries';
import { priceKey, type PriceTable } from '../books/price-tables';
import type { State } from '../books/state';
import { addOwed, hasOwnPrice, slotFor } from './lines';
import { hasEnded } from './periods';
import { ratePeriod } from './rating';

const SHARE_DECIMALS = 15;

/** A quantity of one price. Both numbers are negative for usage that is voided. */
export interface Used {
	model: string;
	tokenType: string;
	label?: string;
	quantity: Decimal;
	cost: Decimal;
}

/** One customer's usage in one hour, at one table's prices. It has no `on` where it is free. */
export interface HourOfUsage {
	customer: string;
	timeMs: number;
	table: PriceTable;
	on?: { tab: Tab; period: Period };
	used: Used[];
}

const keyOf = ({ model, tokenType }: Used) => priceKey(model, tokenType);

function addSegment(state: State, { table, on }: Required<HourOfUsage>, used: Used): void {
	const { tab, period } = on;
	const { model, tokenType, quantity } = used;
	const slot = slotFor(state, tab, model, tokenType);
	const isOwn = slot?.item && slot.price && hasOwnPrice(tab, slot.item);
	const ownPrice = period.keptPrices?.[slot?.meter ?? ''] ?? (isOwn ? slot.price : undefined);
	const same = period.usage.filter(
		(one) => one[0] === table.savedMs && one[1] === model && one[2] === tokenType,
	);
	let segment = same.find((one) => one[4] === ownPrice);
	if (quantity.isNegative()) segment ??= same[0];
	if (!segment) {
		segment = [table.savedMs, model, tokenType, '0'];
		if (ownPrice) segment.push(ownPrice);
		period.usage.push(segment);
		period.usage.sort((a, b) => a[0] - b[0]);
	}
	segment[3] = Decimal.max(0, quantity.plus(segment[3])).toFixed();
	removeWhere(period.usage, (one) => one[3] === '0');
}

/** Splits a total by weights, so that the parts add up to it exactly. */
function shares(total: Decimal, weights: Decimal[]): Decimal[] {
	const whole = sum(weights);
	if (whole.eq(total)) return weights;
	const parts = weights.map((weight) =>
		whole.isZero() ? ZERO : total.times(weight).div(whole).toDecimalPlaces(SHARE_DECIMALS),
	);
	return [total.minus(sum(parts.slice(1))), ...parts.slice(1)];
}

/** What each quantity adds to the period's due amount. */
function addToPeriod(state: State, hour: Required<HourOfUsage>): Decimal[] {
	const { period } = hour.on;
	const before = ratePeriod(state, period).byPrice;
	for (const used of hour.used) addSegment(state, hour, used);
	const { due, byPrice } = ratePeriod(state, period);
	const gross = new Map<Used, Decimal>();
	for (const [key, same] of groupBy(hour.used, keyOf)) {
		const change = (byPrice.get(key) ?? ZERO).minus(before.get(key) ?? ZERO);
		const parts = shares(
			change,
			same.map(({ quantity }) => quantity),
		);
		same.forEach((used, index) => gross.set(used, parts[index]!));
	}
	const change = due.minus(period.due);
	period.due = due.toFixed();
	const isAfterEnd = hasEnded(hour.on.tab, period, state.now);
	if (isAfterEnd) period.bookedMs = startOfDay(state.now);
	if (change.lt(0)) {
		(period.takenBack ??= []).push({
			hourMs: startOfHour(hour.timeMs),
			amount: change.neg().toFixed(),
			isAfterEnd,
		});
	}
	return shares(
		change,
		hour.used.map((used) => gross.get(used)!),
	);
}

/** Counts usage in its period and in what is owed, and gives its entries for the journal. */
export function bookUsage(state: State, hour: HourOfUsage): Entry[] {
	const { customer, timeMs, table, on, used } = hour;
	const amounts = on && addToPeriod(state, { ...hour, on });
	if (on && amounts) addOwed(on.tab, sum(amounts));
	return used.map(({ model, tokenType, label, quantity, cost }, index) => ({
		customer,
		timeMs: startOfHour(timeMs),
		subscription: on?.tab.id ?? '',
		periodStartMs: on?.period.startMs ?? 0,
		table: table.savedMs,
		model,
		label,
		tokenType,
		quantity: quantity.toFixed(),
		currency: state.tables.bookOf(table).currency,
		cost: cost.toFixed(),
		amount: amounts?.[index]?.toFixed() ?? '0',
	}));
}

/** Rates a period again after its included tokens changed. The difference is an entry of no usage. */
export function rerate(state: State, customer: string, tab: Tab, period: Period): Entry[] {
	const { due } = ratePeriod(state, period);
	const change = due.minus(period.due);
	if (change.isZero()) return [];
	period.due = due.toFixed();
	addOwed(tab, change);
	return [
		{
			customer,
			timeMs: startOfHour(state.now),
			subscription: tab.id,
			periodStartMs: period.startMs,
			table: 0,
			model: '',
			tokenType: '',
			quantity: '0',
			currency: tab.currency,
			cost: '0',
			amount: change.toFixed(),
		},
	];
}
