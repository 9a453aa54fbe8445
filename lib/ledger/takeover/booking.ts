// Counts what 0.1 posted in its period, on its invoice line and in the journal. Nothing is owed for it.
import { groupBy } from '../../collections';
import { Decimal, ZERO } from '../../decimal';
import { startOfHour } from '../../time';
import { addEntries } from '../books/entries';
import type { PriceTable } from '../books/price-tables';
import type { State } from '../books/state';
import { bookUsage } from '../invoicing/booking';
import { addToLine } from '../invoicing/lines';
import type { Inheritance, Place, Posted } from './periods';

/** A receipt's quantity can be rounded, so its rate is not exact to the last digit. */
const RATE_DIGITS = 12;

export type Placed = Place & { posted: Posted };

const per1k = (amount: string, quantity: string) =>
	new Decimal(quantity).isZero()
		? ZERO
		: new Decimal(amount).times(1000).div(quantity).toSignificantDigits(RATE_DIGITS);

/** 0.1 kept only its last table. An earlier price is recalled from the receipt. */
function tableFor({ tables }: State, table: PriceTable, { posted, line }: Placed): PriceTable {
	const { model, token_type, currency, quantity } = posted;
	const rate = per1k(posted.price, quantity);
	const price =
		tables.bookOf(table).currency === currency && tables.price(table, model, token_type);
	// On a line of its own, usage costs what the item says, whatever the receipt has.
	if (
		price &&
		(line?.model || price.tiers[0].pricePer1k.toSignificantDigits(RATE_DIGITS).eq(rate))
	) {
		return table;
	}
	return tables.recall({
		model_id: model,
		token_type,
		currency,
		cost_per_1k: per1k(posted.cost, quantity).toFixed(),
		client_price_per_1k: rate.toFixed(),
	});
}

export async function bookPosted(
	state: State,
	{ table }: Inheritance,
	all: Placed[],
): Promise<void> {
	const priced = all
		.map((placed) => ({ ...placed, table: tableFor(state, table, placed) }))
		.sort((a, b) => a.event.timeMs - b.event.timeMs);
	const hours = groupBy(priced, ({ event, table: { savedMs } }) =>
		[
			event.customer,
			event.subscription,
			event.periodStartMs,
			startOfHour(event.timeMs),
			savedMs,
		].join(),
	);
	const entries = [...hours.values()].flatMap((same) => {
		const [{ event, on, table: own }] = same;
		const used = same.map(({ posted: { model, token_type, quantity, cost } }) => ({
			model,
			tokenType: token_type,
			quantity: new Decimal(quantity),
			cost: new Decimal(cost),
		}));
		for (const one of same) if (one.line) addToLine(state, one.line, new Decimal(one.event.value));
		const owed = on?.tab.owed;
		const booked = bookUsage(state, {
			customer: event.customer,
			timeMs: event.timeMs,
			table: own,
			on,
			used,
		});
		if (on && owed) on.tab.owed = owed;
		return booked;
	});
	await addEntries(state.transaction, entries);
}
