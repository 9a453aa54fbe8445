import { type Decimal, sum } from '../../decimal';
import { amountFor } from '../../pricing/tiers';
import { countsTokens } from '../../usage/rate-class';
import { DAYS, type Entry } from '../books/entries';
import { fromColumns } from '../books/codec';
import type { PriceTables } from '../books/price-tables';
import type { Span, Transaction } from '../books/transaction';

/** Money in major units, and single tokens. */
export interface Spend {
	amount: Decimal;
	tokens: Decimal;
}

export const addUp = (parts: Spend[]): Spend => ({
	amount: sum(parts.map(({ amount }) => amount)),
	tokens: sum(parts.map(({ tokens }) => tokens)),
});

/** Usage that goes on no invoice counts against an allowance at its first tier's price. */
function worthOf(tables: PriceTables, entry: Entry): Decimal | string {
	const { subscription, table, model, tokenType, quantity, amount } = entry;
	const price = subscription ? undefined : tables.price(tables.byId(table), model, tokenType);
	return price ? amountFor(sum([quantity]), price.tiers[0].pricePer1k) : amount;
}

export const spendIn = (tables: PriceTables, entries: Entry[]): Spend => ({
	amount: sum(entries.map((entry) => worthOf(tables, entry))),
	tokens: sum(entries.filter((one) => countsTokens(one.tokenType)).map((one) => one.quantity)),
});

/** What each customer has spent in whole UTC days, by the journal. */
export async function spendByCustomer(
	transaction: Transaction,
	tables: PriceTables,
	span: Span,
	isCounted: (entry: Entry) => boolean,
): Promise<Map<string, Spend>> {
	const totals = new Map<string, Spend>();
	for await (const { value } of transaction.scan(DAYS, span)) {
		for (const entry of fromColumns(value).filter(isCounted)) {
			const [before, added] = [totals.get(entry.customer), spendIn(tables, [entry])];
			totals.set(entry.customer, before ? addUp([before, added]) : added);
		}
	}
	return totals;
}
