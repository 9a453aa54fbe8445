// Where one customer stands at this moment: the books, and all that the intake has acknowledged.
import { groupBy } from '../../collections';
import { Accounts, openShard, shardOf } from '../books/account-pages';
import { openBook } from '../books/book';
import { decode } from '../books/codec';
import { HOLDS } from '../books/holds';
import { PriceTables } from '../books/price-tables';
import { FINGERPRINT_LENGTH, type Ids, IDS, MARK_LENGTH } from '../books/records';
import type { State } from '../books/state';
import { Transaction } from '../books/transaction';
import type { Ledger } from '../ledger';
import { Seen } from '../take/seen';
import { isBilledLater } from './balance';
import { identify, type Identity } from './identity';
import { type Arrival, RESERVATION_MS } from './inbox-view';
import { RELEASED } from './released';
import { type Snapshot, withSnapshot } from './snapshot';
import { type Lookup, Tally } from './tally';
import { type PaymentTerms, TERMS } from './terms';

/** A sender's retries come soon, so the ids of the last few runs show nearly every repeat. */
const RECENT_ID_PAGES = 12;

export interface Position {
	snapshot: Snapshot;
	identity: Identity;
	/** With this customer's account and holds alone. */
	state: State;
	terms: PaymentTerms;
	tally: Tally;
	/** The open ones, oldest first. */
	reservations: Array<Required<Arrival>>;
}

export interface Reading {
	/** Where it was looked up a moment ago. */
	identity?: Identity;
	/** Compares the inbox with every id that is kept, which takes longer the more there are. */
	isExact?: boolean;
}

async function readShared(transaction: Transaction) {
	const holds = (await transaction.open(HOLDS)).filter(isBilledLater);
	return {
		book: await openBook(transaction),
		tables: await PriceTables.open(transaction),
		terms: await transaction.open(TERMS),
		holds: groupBy(holds, ({ customer }) => customer),
		released: groupBy(await transaction.open(RELEASED), ([, holdId]) => holdId),
	};
}

async function readRecentIds({ ledger, head }: Transaction): Promise<string[]> {
	const { store, tables } = ledger;
	const rows = await store.find(
		tables.pages,
		[
			['kind', 'eq', IDS.name],
			['epoch', 'eq', head.epoch],
			['state', 'eq', 'live'],
		],
		{ limit: RECENT_ID_PAGES, newestFirst: true },
	);
	const pages = await Promise.all(rows.map(({ data }) => decode<Ids>(data, tables.pages.name)));
	return pages.map(({ value }) => value.marks);
}

function lookupIn(ledger: Ledger, snapshot: Snapshot, isExact: boolean): Lookup {
	return async (fingerprints, isNeeded) => {
		if (!isExact && !isNeeded) {
			const recent = await snapshot.part(ledger, 'recent ids', readRecentIds);
			if (!hasAny(recent, fingerprints)) return undefined;
		}
		return await snapshot.read(ledger, (transaction) => Seen.read(transaction, fingerprints));
	};
}

/** Searching for each is quicker for a few fingerprints, and one pass is quicker for many. */
function hasAny(pages: string[], fingerprints: Set<string>): boolean {
	if (fingerprints.size < 20) {
		return [...fingerprints].some((one) => pages.some((marks) => marks.includes(one)));
	}
	return pages.some((marks) => {
		for (let at = 0; at < marks.length; at += MARK_LENGTH) {
			if (fingerprints.has(marks.slice(at, at + FINGERPRINT_LENGTH))) return true;
		}
		return false;
	});
}

export async function readPosition(
	ledger: Ledger,
	snapshot: Snapshot,
	name: string,
	{ identity: known, isExact = false }: Reading = {},
): Promise<Position> {
	const [identity, fresh] = await Promise.all([
		known ?? identify(ledger, name),
		snapshot.inbox.readNew(ledger),
	]);
	const { customer, names, isFree } = identity;
	const rows = await snapshot.inbox.rowsOf(ledger, names, fresh);
	await snapshot.confirm(ledger);

	const shard = shardOf(customer);
	const [{ book, tables, terms, holds, released }, accounts] = await Promise.all([
		snapshot.part(ledger, 'shared', readShared),
		snapshot.part(ledger, `accounts ${shard}`, (transaction) => openShard(transaction, shard)),
	]);
	const account = accounts.find((one) => one.customer === customer);
	const makeTally = async () => new Tally(identity, account);
	// A name that stands for nobody is not kept, so that made-up names cannot fill the memory.
	const tally = await (account || rows.length > 0
		? snapshot.once(`tally ${JSON.stringify([customer, names, isFree, isExact])}`, makeTally)
		: makeTally());
	const transaction = new Transaction(ledger, snapshot.head);
	const state: State = {
		...{ transaction, now: transaction.now, book, tables, events: [], alerts: [] },
		accounts: Accounts.alone(transaction, tally.account),
		holds: holds.get(customer) ?? [],
	};
	await tally.add(state, rows, lookupIn(ledger, snapshot, isExact));

	const isOpen = (row: Arrival): row is Required<Arrival> => {
		if (!row.reservation || row.timeMs + RESERVATION_MS <= state.now) return false;
		const { holdId } = row.reservation;
		const isBooked = released
			.get(holdId)
			?.some(([by, , receivedMs]) => names.includes(by) && receivedMs >= row.timeMs);
		return !isBooked && (tally.holdIds.get(holdId)?.id ?? 0) < row.id;
	};
	return { snapshot, identity, state, terms, tally, reservations: rows.filter(isOpen) };
}

export const positionOf = (ledger: Ledger, name: string, reading?: Reading): Promise<Position> =>
	withSnapshot(ledger, (snapshot) => readPosition(ledger, snapshot, name, reading));
