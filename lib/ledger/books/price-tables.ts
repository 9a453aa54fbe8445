import { attempt, BillingError } from '../../errors';
import type { MeterConfig } from '../../pricing/layout';
import { type Price, type PriceBook, readPriceBook } from '../../pricing/price-book';
import { type RatedLine, rateUsage } from '../../pricing/rate-usage';
import { DAY_MS, startOfDay, toIso } from '../../time';
import type { Usage } from '../../usage/types';
import { RETENTION_MS } from '../limits';
import { type ChainPage, modelsIn, PriceChain, type PriceRow } from './price-chain';
import type { Kind, Transaction } from './transaction';

/** Tokens that every customer gets free in each period. */
export interface FreeTokens {
	total: number;
	byModel: Array<[model: string, tokens: number]>;
}

export interface PriceTable {
	/** From when it is in force. It is also the table's id. */
	savedMs: number;
	meter: MeterConfig;
	cardName: string;
	free: FreeTokens;
	/** A Stripe credit grant for each period, in major units. */
	monthlyCredit: string;
	/** It came from billing_prices. */
	isTakenOver?: boolean;
}

type Chain = PriceChain<PriceTable>;

/** The tables in use. Most transactions read it, so older ones move to pages of their own. */
interface Recent extends ChainPage<PriceTable> {
	/** It has every table that was in force from this time on. */
	wholeSinceMs: number;
	/** By table, the last day on which usage was billed at it after it was replaced. */
	usedMs: Record<number, number>;
	/** Single prices from before the first table, which only 0.1's receipts tell of. */
	recalled: PriceRow[];
}

const RECENT: Kind<Recent> = {
	name: 'prices',
	isCached: true,
	outlivesAccount: true,
	empty: () => ({ tables: [], changes: [], wholeSinceMs: 0, usedMs: {}, recalled: [] }),
};

/** By the month in which they were saved. */
const OLDER: Kind<ChainPage<PriceTable>> = {
	name: 'older-prices',
	outlivesAccount: true,
	empty: () => ({ tables: [], changes: [] }),
};

/** A table outlasts the records that were billed at it, which a void rates again. */
const KEPT_MS = RETENTION_MS + 2 * DAY_MS;

export const priceKey = (model: string, tokenType: string): string => `${tokenType} ${model}`;

export const noPrices = () =>
	new BillingError(
		'No prices are saved yet',
		'In the hourly workflow, set your costs in Compute prices and execute Save prices.',
	);

const pricesIn = ({ prices }: PriceBook) =>
	new Map(prices.map((one) => [priceKey(one.model, one.tokenType), one]));

export class PriceTables {
	private readonly recent: Chain;
	private older?: Chain[];
	/** The tables that usage is rated by, with none missing between them. */
	private timeline?: PriceTable[];
	private readonly books = new Map<number, PriceBook>();
	private readonly prices = new Map<PriceRow[], Map<string, Price>>();
	private recalledIds?: Map<string, number>;

	private constructor(
		private readonly transaction: Transaction,
		private readonly page: Recent,
	) {
		this.recent = new PriceChain(page);
	}

	static async open(transaction: Transaction): Promise<PriceTables> {
		return new PriceTables(transaction, await transaction.open(RECENT));
	}

	/** Those in use, oldest first. */
	get all(): readonly PriceTable[] {
		return this.recent.tables;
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
		if (this.page.recalled[id - 1]) return { ...(this.all[0] ?? this.latest), savedMs: id };
		return this.all.findLast(({ savedMs }) => savedMs === id) ?? this.latest;
	}

	/** A table of one earlier price. It has an id, and is never in force. */
	recall<Row extends PriceRow>(row: Row): PriceTable {
		const { recalled } = this.page;
		this.recalledIds ??= new Map(recalled.map((one, at) => [JSON.stringify(one), at + 1]));
		const id = this.recalledIds.get(JSON.stringify(row)) ?? recalled.push(row);
		this.recalledIds.set(JSON.stringify(row), id);
		return this.byId(id);
	}

	add(table: PriceTable, rows: PriceRow[]): void {
		this.recent.rewrite(this.all, [[table, modelsIn(rows)]]);
		this.timeline = undefined;
	}

	rowsOf(table: PriceTable): PriceRow[] {
		const recalled = this.page.recalled[table.savedMs - 1];
		return recalled ? [recalled] : [...this.chainOf(table).modelsOf(table).values()].flat();
	}

	bookOf(table: PriceTable): PriceBook {
		let book = this.books.get(table.savedMs);
		if (!book) this.books.set(table.savedMs, (book = readPriceBook(this.rowsOf(table))));
		return book;
	}

	/** It reads one model's rows, so a period that spans many tables costs no more than their changes. */
	price(table: PriceTable, model: string, tokenType: string): Price | undefined {
		const key = priceKey(model, tokenType);
		if (this.page.recalled[table.savedMs - 1]) return pricesIn(this.bookOf(table)).get(key);
		const rows = this.chainOf(table).rowsOf(table, model);
		if (rows.length === 0) return undefined;
		if (!this.prices.has(rows)) this.prices.set(rows, pricesIn(readPriceBook(rows)));
		return this.prices.get(rows)!.get(key);
	}

	/** Reads the older tables, if one of these times needs them. Until then it takes the oldest in use. */
	async reach(isAnyBefore: (timeMs: number) => boolean): Promise<void> {
		const { wholeSinceMs } = this.page;
		if (this.older || wholeSinceMs === 0 || !isAnyBefore(wholeSinceMs)) return;
		const pages = await this.transaction.openAll(OLDER);
		this.older = [...pages.values()].map((page) => new PriceChain(page));
		this.timeline = undefined;
	}

	/** The table in force at a time, or else the first, and all that followed it. */
	from(timeMs: number): PriceTable[] {
		const { older, page, recent } = this;
		this.timeline ??= older
			? [
					...older.flatMap(({ tables }) => tables).filter((one) => !recent.has(one)),
					...this.all,
				].sort((a, b) => a.savedMs - b.savedMs)
			: this.all.filter(({ savedMs }) => savedMs >= page.wholeSinceMs);
		const inForce = this.timeline.findLastIndex(({ savedMs }) => savedMs <= timeMs);
		return this.timeline.slice(Math.max(0, inForce));
	}

	/** By the table in force at the usage's time, or else by the first later one that prices it. */
	rate(usage: Usage, timeMs: number): { table: PriceTable; lines: RatedLine[] } | BillingError {
		let fault: BillingError | undefined;
		for (const table of this.from(timeMs)) {
			const lines = attempt(() => rateUsage(usage, this.bookOf(table)));
			if (!(lines instanceof BillingError)) return { table, lines };
			fault = lines;
		}
		return fault ?? noPrices();
	}

	/** Usage is billed at it, so it is among those in use again. */
	keep(table: PriceTable): void {
		if (table === this.latest) return;
		this.page.usedMs[table.savedMs] = startOfDay(this.transaction.now);
		if (this.recent.has(table)) return;
		this.recent.rewrite(this.all, [[table, this.chainOf(table).modelsOf(table)]]);
	}

	/** Moves out those that nothing needs. `named` has the ids that the accounts still name. */
	async retire(named: Set<number>): Promise<void> {
		const { page, recent, transaction } = this;
		const takenOver = this.all.findLast(({ isTakenOver }) => isTakenOver);
		const kept: PriceTable[] = [];
		for (const [index, table] of this.all.entries()) {
			const { savedMs } = table;
			const replacedMs =
				savedMs < page.wholeSinceMs ? 0 : (this.all[index + 1]?.savedMs ?? Infinity);
			const isRecent = Math.max(replacedMs, page.usedMs[savedMs] ?? 0) > transaction.now - KEPT_MS;
			if (isRecent || named.has(savedMs) || table === takenOver) {
				kept.push(table);
				continue;
			}
			const older = new PriceChain(await transaction.open(OLDER, toIso(savedMs).slice(0, 7)));
			if (!older.has(table)) older.rewrite(older.tables, [[table, recent.modelsOf(table)]]);
			page.wholeSinceMs = Math.max(page.wholeSinceMs, replacedMs);
			delete page.usedMs[savedMs];
		}
		if (kept.length < this.all.length) recent.rewrite(kept);
		[this.older, this.timeline] = [undefined, undefined];
	}

	private chainOf(table: PriceTable): Chain {
		return this.older?.find((chain) => chain.has(table)) ?? this.recent;
	}
}
