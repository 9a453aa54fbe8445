import type { Kind, Transaction } from './transaction';

/** What Stripe charges for a price's units. Amounts are in major units for 1,000 of them. */
export interface Tariff {
	meter?: string;
	type: 'flat' | 'volume' | 'graduated';
	tiers: Array<[upTo: number | null, per1k: string, flatFee?: string]>;
	/** Stripe divides the meter's count by this before it invoices. */
	divideBy?: number;
}

/** What Stripe holds for the latest price table. */
export interface Applied {
	table: number;
	/** Price ids by meter id. */
	prices: Record<string, string>;
	plan?: { id: string; version: string };
}

/** The ledger's tie to one Stripe account and mode. */
export interface Tie {
	isLive: boolean;
	/** A meter cannot be deleted and its id is unique, so it tells the account with no permission. */
	anchorMeter: string;
	/** The id of each meter that this ledger has ever billed on, by event name. */
	meters: Record<string, string>;
	/** The names that its rate cards went by. */
	eventNames: string[];
	applied: Applied;
	/** By price id. A price's amounts never change, so each is read once. */
	tariffs: Record<string, Tariff>;
	subscriptionsReadMs: number;
	ownerCheckedMs: number;
	reconciledMs: number;
	voidsReadMs?: number;
}

export interface RunState {
	startedMs: number;
	read: number;
	repeated: number;
	sent: number;
	duplicate: number;
	failed: number;
	/** What kept this run from finishing its work. */
	problems: string[];
	/** The steps that a run takes once are behind it. */
	isPrepared?: boolean;
	isStopped?: boolean;
}

/** Where a ledger of release 0.1 was kept. */
export type Source = 'tables' | 'postgres';

/** How far the takeover of such a ledger has come. */
export interface Takeover {
	/** When that ledger was first used, and when its runs were stopped. */
	openedMs: number;
	fencedMs: number;
	step: 'ids' | 'receipts' | 'inbox' | 'complete';
	/** Where the step's next page starts. */
	after: string;
}

/** What there is one of in a ledger. */
export interface Book {
	/** Marks the event name in Stripe as this ledger's. */
	id: string;
	/** Usage that was billed before this time is not known by its id. */
	openedMs: number;
	/** When prices were last saved, whether or not they had changed. */
	pricesSavedMs: number;
	tie?: Tie;
	takeovers?: Partial<Record<Source, Takeover>>;
	lastRunMs: number;
	/** The latest runs, by their execution's id. */
	runs: Record<string, RunState>;
}

const MAX_RUNS = 12;

const BOOK: Kind<Book> = {
	name: 'book',
	isCached: true,
	outlivesAccount: true,
	empty: () => ({ id: '', openedMs: 0, pricesSavedMs: 0, lastRunMs: 0, runs: {} }),
};

export async function openBook(transaction: Transaction): Promise<Book> {
	const book = await transaction.open(BOOK);
	book.id ||= transaction.writer.split('-')[1]!;
	book.openedMs ||= transaction.now;
	return book;
}

export function runIn(book: Book, id: string, now: number): RunState {
	const key = `#${id}`;
	for (const old of Object.keys(book.runs).slice(0, -MAX_RUNS)) delete book.runs[old];
	const counts = { read: 0, repeated: 0, sent: 0, duplicate: 0, failed: 0 };
	return (book.runs[key] ??= { startedMs: now, ...counts, problems: [] });
}

export function noteProblem(run: RunState, problem: string): void {
	if (run.problems.length < 10 && !run.problems.includes(problem)) run.problems.push(problem);
}
