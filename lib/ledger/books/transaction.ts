// Data Tables have no transactions. These are made of new pages and one compare-and-set.
import { randomBytes } from 'crypto';
import { BillingError } from '../../errors';
import { inParallel } from '../../in-parallel';
import type { Ledger } from '../ledger';
import type { Condition, StoredRow } from '../store/store';
import type { Tables } from '../tables';
import { decode, encode } from './codec';
import { advanceHead, type Head, isLatest, readHead } from './head';
import type { KnownKinds, StoredPage } from './page-cache';

const MAX_ATTEMPTS = 20;
const PAGES_PER_READ = 100;

/** A kind of page, and the type of what it holds. */
export interface Kind<T> {
	name: string;
	/** It stays when the ledger goes from a sandbox to another account. */
	outlivesAccount?: boolean;
	/** It is random, so deflating it would gain nothing. */
	isDense?: boolean;
	/** Most transactions open all of it, and only a commit changes it. So it is kept in memory. */
	isCached?: boolean;
	empty(): T;
}

/** The times that a page is about. It is pruned by `toMs`. */
export interface Span {
	fromMs: number;
	toMs: number;
}

interface Page<T = unknown> {
	kind: Kind<T>;
	key: string;
	value: T;
	span?: Span;
	/** As it was read. The page is written again if its value then differs. */
	json?: string;
	ref?: string;
	isRemoved?: boolean;
}

type PageRow = StoredRow<Tables['pages']>;

export class Transaction {
	readonly now: number;
	/** New for each attempt. It starts with the version that a commit would make. */
	readonly writer: string;
	/** Inbox lots that the commit consumes. */
	readonly lots: string[] = [];
	private epoch: number;
	private keys = 0;
	private readonly pages = new Map<string, Page>();
	private readonly wholeKinds = new Set<string>();
	private readonly known: KnownKinds;

	constructor(
		readonly ledger: Ledger,
		readonly head: Head,
	) {
		this.now = ledger.now();
		this.epoch = head.epoch;
		this.known = ledger.cache.knownAt(head.writer);
		this.writer = `${head.version + 1}-${randomBytes(5).toString('hex')}`;
	}

	/** A page to read or to change in place. One that does not exist yet is empty. */
	async open<T>(kind: Kind<T>, key = '', span?: Span): Promise<T> {
		if (kind.isCached && key === '' && !this.wholeKinds.has(kind.name)) await this.openAll(kind);
		if (!this.pages.has(`${kind.name}/${key}`) && !this.wholeKinds.has(kind.name)) {
			await this.load(kind, [['key', 'eq', key]]);
		}
		return this.opened(kind, key, span);
	}

	/** Every page of a kind, by key. After this, `opened` gives any of them without a read. */
	async openAll<T>(kind: Kind<T>): Promise<Map<string, T>> {
		if (!this.wholeKinds.has(kind.name)) await this.loadWhole(kind);
		this.wholeKinds.add(kind.name);
		const own = [...this.pages.values()].filter((page) => page.kind === kind && !page.isRemoved);
		return new Map(own.map(({ key, value }) => [key, value as T]));
	}

	/** Reads many pages in few calls, so that opening each then costs none. */
	async preload(kind: Kind<unknown>, keys: string[]): Promise<void> {
		const { store, tables } = this.ledger;
		const wanted = keys.filter((key) => !this.pages.has(`${kind.name}/${key}`));
		if (wanted.length === 0) return;
		const rows = await store.find(tables.pages, { any: wanted.map((key) => ['key', 'eq', key]) });
		for (const row of rows) {
			const isOwn = row.kind === kind.name && row.epoch === this.epochOf(kind);
			if (isOwn && row.state === 'live') await this.keep(kind, row);
		}
	}

	opened<T>(kind: Kind<T>, key: string, span?: Span): T {
		const id = `${kind.name}/${key}`;
		const page = this.pages.get(id);
		if (page) return page.value as T;
		const value = kind.empty();
		this.pages.set(id, { kind, key, value, span, json: JSON.stringify(value) });
		return value;
	}

	/** A key that nothing else in the ledger has. */
	newKey(): string {
		return `${this.writer}-${this.keys++}`;
	}

	/** Adds a page under a key that no other of its kind has. */
	add<T>(kind: Kind<T>, key: string, value: T, span?: Span): void {
		this.pages.set(`${kind.name}/${key}`, { kind, key, value, span });
	}

	async remove<T>(kind: Kind<T>, key: string): Promise<void> {
		await this.open(kind, key);
		this.pages.get(`${kind.name}/${key}`)!.isRemoved = true;
	}

	/** The stored pages that touch a span, oldest first and a few in memory at a time. Read only. */
	async *scan<T>(kind: Kind<T>, span: Partial<Span> = {}) {
		const filter: Array<Condition<Tables['pages']>> = [];
		if (span.fromMs !== undefined) filter.push(['to_ms', 'gte', span.fromMs]);
		if (span.toMs !== undefined) filter.push(['from_ms', 'lte', span.toMs]);
		for await (const row of this.rows(kind, filter)) {
			const { value } = await decode<T>(row.data, this.ledger.tables.pages.name);
			yield { key: row.key, value };
		}
	}

	/** Leaves behind every page that belongs to the Stripe account so far. */
	leaveAccount(): void {
		this.epoch++;
		this.known.clear();
		for (const [id, { kind }] of this.pages) if (!kind.outlivesAccount) this.pages.delete(id);
	}

	/** Says whether the changes count. They do not if another writer came first. */
	async commit(): Promise<boolean> {
		const { writer, lots, head } = this;
		const rows: Array<Partial<PageRow>> = [];
		const toDeflate: Array<[Partial<PageRow>, string]> = [];
		const obsolete: string[] = [];
		const known: KnownKinds = new Map([...this.known].map(([name, own]) => [name, new Map(own)]));
		for (const { kind, key, value, span, json: before, ref, isRemoved } of this.pages.values()) {
			const json = isRemoved ? undefined : JSON.stringify(value);
			if (json === before && !isRemoved) continue;
			if (ref) obsolete.push(ref);
			known.get(kind.name)?.delete(key);
			if (json === undefined) continue;
			known.get(kind.name)?.set(key, { json, ref: `${writer}.${rows.length}` });
			rows.push({
				kind: kind.name,
				key,
				epoch: this.epochOf(kind),
				version: head.version + 1,
				writer,
				ref: `${writer}.${rows.length}`,
				state: 'draft',
				from_ms: span?.fromMs ?? 0,
				to_ms: span?.toMs ?? 0,
				data: json,
			});
			if (!kind.isDense) toDeflate.push([rows.at(-1)!, json]);
		}
		// Each is deflated on a thread of its own.
		await inParallel(toDeflate, async ([row, json]) => (row.data = await encode(json)));
		if (rows.length + obsolete.length + lots.length === 0) return await this.isCurrent();
		if (rows.length > 0) await this.ledger.store.insert(this.ledger.tables.pages, rows);
		const hasWon = await advanceHead(this.ledger, head, this.epoch, { writer, obsolete, lots });
		if (hasWon) this.ledger.cache.rememberAt(writer, known);
		return hasWon;
	}

	/** Says whether all that it has read is of one version, which is still the latest. */
	async isCurrent(): Promise<boolean> {
		const { ledger, head } = this;
		if (!(await isLatest(ledger, head))) return false;
		if (this.epoch === head.epoch) ledger.cache.rememberAt(head.writer, this.known);
		return true;
	}

	private epochOf(kind: Kind<unknown>): number {
		return kind.outlivesAccount ? 0 : this.epoch;
	}

	private async *rows(kind: Kind<unknown>, filter: Array<Condition<Tables['pages']>>) {
		const { store, tables } = this.ledger;
		for (let after = 0; ;) {
			const rows = await store.find(
				tables.pages,
				[
					['kind', 'eq', kind.name],
					['epoch', 'eq', this.epochOf(kind)],
					['state', 'eq', 'live'],
					['id', 'gt', after],
					...filter,
				],
				{ limit: PAGES_PER_READ },
			);
			yield* rows;
			if (rows.length < PAGES_PER_READ) return;
			after = rows.at(-1)!.id;
		}
	}

	private async load<T>(kind: Kind<T>, filter: Array<Condition<Tables['pages']>>) {
		for await (const row of this.rows(kind, filter)) await this.keep(kind, row);
	}

	private async loadWhole<T>(kind: Kind<T>) {
		if (!kind.isCached) return await this.load(kind, []);
		let stored = this.known.get(kind.name);
		if (!stored) {
			stored = new Map<string, StoredPage>();
			for await (const { key, data, ref } of this.rows(kind, [])) {
				stored.set(key, { json: (await decode(data, this.ledger.tables.pages.name)).json, ref });
			}
			this.known.set(kind.name, stored);
		}
		for (const [key, { json, ref }] of stored) {
			const id = `${kind.name}/${key}`;
			if (!this.pages.has(id))
				this.pages.set(id, { kind, key, value: JSON.parse(json), json, ref });
		}
	}

	private async keep<T>(kind: Kind<T>, { key, data, ref, from_ms, to_ms }: PageRow) {
		const id = `${kind.name}/${key}`;
		if (this.pages.has(id)) return;
		const { value, json } = await decode<T>(data, this.ledger.tables.pages.name);
		this.pages.set(id, { kind, key, value, json, ref, span: { fromMs: from_ms, toMs: to_ms } });
	}
}

/**
 * Runs `work` on one version of the ledger, and makes all of its changes or none. It starts again
 * where another writer came first, so it must do nothing outside that is unsafe to repeat.
 */
export async function transact<T>(
	ledger: Ledger,
	work: (transaction: Transaction) => Promise<T>,
): Promise<T> {
	for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
		const transaction = new Transaction(ledger, await readHead(ledger));
		let result: T;
		try {
			result = await work(transaction);
		} catch (error) {
			// Pages of two versions can look like a fault.
			if (await isLatest(ledger, transaction.head)) throw error;
			continue;
		}
		if (await transaction.commit()) return result;
	}
	throw new BillingError('Other runs kept changing the ledger', 'Try again in a minute.');
}

/** Reads one version of the ledger. Whatever `work` changes is dropped. */
export async function inspect<T>(
	ledger: Ledger,
	work: (transaction: Transaction) => Promise<T>,
): Promise<T> {
	for (let attempt = 1; ; attempt++) {
		const transaction = new Transaction(ledger, await readHead(ledger));
		const result = await work(transaction);
		if (attempt === MAX_ATTEMPTS || (await transaction.isCurrent())) return result;
	}
}
