import { attempt, BillingError } from '../../errors';
import type { MeterConfig } from '../../pricing/layout';
import { type Price, type PriceBook, readPriceBook } from '../../pricing/price-book';
import { type RatedLine, rateUsage } from '../../pricing/rate-usage';
import type { Usage } from '../../usage/types';
import type { Kind, Transaction } from './transaction';

/** Tokens that every customer gets free in each period. */
export interface FreeTokens {
	total: number;
	byModel: Array<[model: string, tokens: number]>;
}

export interface PriceTable {
	/** From when it is in force. It is also the table's id. */
	savedMs: number;
	rows: object[];
	meter: MeterConfig;
	cardName: string;
	free: FreeTokens;
	/** A Stripe credit grant for each period, in major units. */
	monthlyCredit: string;
	/** It came from billing_prices. */
	isTakenOver?: boolean;
	/** On the first table: single prices from before it, which only 0.1's receipts tell of. */
	recalled?: object[];
}

export const PRICE_TABLES: Kind<PriceTable[]> = {
	name: 'prices',
	isCached: true,
	outlivesAccount: true,
	empty: () => [],
};

export const priceKey = (model: string, tokenType: string): string => `${tokenType} ${model}`;

export const noPrices = () =>
	new BillingError(
		'No prices are saved yet',
		'In the hourly workflow, set your costs in Compute prices and execute Save prices.',
	);

/** Every price table that was ever saved, oldest first. */
export class PriceTables {
	private readonly books = new Map<number, { book: PriceBook; prices: Map<string, Price> }>();
	private recalledIds?: Map<string, number>;

	constructor(readonly all: PriceTable[]) {}

	static async open(transaction: Transaction): Promise<PriceTables> {
		return new PriceTables(await transaction.open(PRICE_TABLES));
	}

	get isEmpty(): boolean {
		return this.all.length === 0;
	}

	get latest(): PriceTable {
		const table = this.all.at(-1);
		if (!table) throw noPrices();
		return table;
	}

	byId(id: number): PriceTable {
		const [first] = this.all;
		const row = first?.recalled?.[id - 1];
		if (first && row) return { ...first, savedMs: id, rows: [row] };
		return this.all.findLast(({ savedMs }) => savedMs === id) ?? this.latest;
	}

	/** A table of one earlier price. It has an id, and is never in force. */
	recall(row: object): PriceTable {
		const recalled = ((this.all[0] ?? this.latest).recalled ??= []);
		this.recalledIds ??= new Map(recalled.map((one, at) => [JSON.stringify(one), at + 1]));
		const id = this.recalledIds.get(JSON.stringify(row)) ?? recalled.push(row);
		this.recalledIds.set(JSON.stringify(row), id);
		return this.byId(id);
	}

	bookOf(table: PriceTable): PriceBook {
		return this.parsed(table).book;
	}

	price(table: PriceTable, model: string, tokenType: string): Price | undefined {
		return this.parsed(table).prices.get(priceKey(model, tokenType));
	}

	/** By the table in force at the usage's time, or else by the first later one that prices it. */
	rate(usage: Usage, timeMs: number): { table: PriceTable; lines: RatedLine[] } | BillingError {
		const inForce = this.all.findLastIndex(({ savedMs }) => savedMs <= timeMs);
		let fault: BillingError | undefined;
		for (let index = Math.max(0, inForce); index < this.all.length; index++) {
			const table = this.all[index]!;
			const lines = attempt(() => rateUsage(usage, this.bookOf(table)));
			if (!(lines instanceof BillingError)) return { table, lines };
			fault = lines;
		}
		return fault ?? noPrices();
	}

	private parsed(table: PriceTable) {
		let parsed = this.books.get(table.savedMs);
		if (!parsed) {
			const book = readPriceBook(table.rows);
			const prices = new Map(book.prices.map((one) => [priceKey(one.model, one.tokenType), one]));
			this.books.set(table.savedMs, (parsed = { book, prices }));
		}
		return parsed;
	}
}
