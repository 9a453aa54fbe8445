// The inbox as one process has seen it, so that a check reads only the rows that are new.
import { groupBy } from '../../collections';
import { MINUTE_MS, SECOND_MS } from '../../time';
import type { Usage } from '../../usage/types';
import { nameIn, readDelivery, type Reservation } from '../inbox';
import type { Ledger } from '../ledger';
import { ROWS_PER_LOT } from '../limits';
import type { Condition, StoredRow } from '../store/store';
import type { Tables } from '../tables';

export const RESERVATION_MS = 10 * MINUTE_MS;
/** For this long, the check that made a reservation may still take it back. */
export const UNDECIDED_MS = 10 * SECOND_MS;
/** A row can become visible after one with a higher id, though not this long after. */
const LATE_ROW_MS = 2 * SECOND_MS;
/** About 60 MB. Further rows are kept deflated, and are unpacked for each customer who needs them. */
const MAX_UNPACKED_RECORDS = 200_000;

type Row = StoredRow<Tables['inbox']>;

export interface Arrival {
	id: number;
	/** For a reservation, when it was made. */
	timeMs: number;
	seenMs: number;
	names: string[];
	reservation?: Reservation;
	usageOf(names: string[]): Promise<Usage[]>;
}

/** It holds for one version of the ledger, since only a commit takes usage out of the inbox. */
export class InboxView {
	/** Every row up to this id is in `settled`. */
	private cursor = 0;
	private unpacked = 0;
	private readonly settled = new Map<string, Arrival[]>();
	private readonly withUsage = new Map<number, Promise<Arrival>>();

	/** The rows after the cursor. It needs no names, so it can start while they are looked up. */
	async readNew(ledger: Ledger): Promise<{ rows: Arrival[]; isAll: boolean }> {
		const { store, tables } = ledger;
		const startedMs = ledger.now();
		const found = await store.find(tables.inbox, [['id', 'gt', this.cursor]], {
			limit: ROWS_PER_LOT,
		});
		const rows = await Promise.all(found.map((row) => this.arrivalOf(ledger, row)));
		this.settle(rows, startedMs);
		return { rows, isAll: rows.length < ROWS_PER_LOT };
	}

	/** Every row with one of these names, oldest first. */
	async rowsOf(ledger: Ledger, names: string[], fresh: { rows: Arrival[]; isAll: boolean }) {
		// While the view is catching up, the store is asked for these names and for mixed rows.
		const rows = fresh.isAll
			? [...names.flatMap((name) => this.settled.get(name) ?? []), ...fresh.rows]
			: await this.readByName(ledger, names);
		const own = rows.filter((row) => names.some((name) => row.names.includes(name)));
		return [...new Map(own.map((row) => [row.id, row])).values()].sort((a, b) => a.id - b.id);
	}

	private async readByName(ledger: Ledger, names: string[]): Promise<Arrival[]> {
		const any = [...names, ''].map((name): Condition<Tables['inbox']> => ['customer', 'eq', name]);
		const found = await ledger.store.find(ledger.tables.inbox, { any });
		const rows: Arrival[] = [];
		// One at a time, so that a large inbox is never unpacked all at once.
		for (const row of found) rows.push(await this.arrivalOf(ledger, row));
		return rows;
	}

	/** The cursor rests on usage only, because the id of a deleted reservation can come again. */
	private settle(rows: Arrival[], startedMs: number): void {
		const undecided = rows.findIndex(
			({ reservation, timeMs }) => reservation && timeMs > startedMs - UNDECIDED_MS,
		);
		const last = (undecided < 0 ? rows : rows.slice(0, undecided)).findLast(
			({ reservation, seenMs, timeMs }) =>
				!reservation && (seenMs <= startedMs - LATE_ROW_MS || timeMs <= startedMs - MINUTE_MS),
		);
		for (const row of rows) {
			if (row.id <= this.cursor || row.id > (last?.id ?? 0)) continue;
			for (const name of row.names) {
				if (!this.settled.get(name)?.push(row)) this.settled.set(name, [row]);
			}
			this.cursor = row.id;
		}
	}

	private arrivalOf(ledger: Ledger, row: Row): Promise<Arrival> {
		if (!row.records) return this.unpack(ledger, row);
		if (!this.withUsage.has(row.id)) this.withUsage.set(row.id, this.unpack(ledger, row));
		return this.withUsage.get(row.id)!;
	}

	private async unpack(ledger: Ledger, row: Row): Promise<Arrival> {
		const { usage, reservation, receivedMs } = await readDelivery(ledger, row);
		this.unpacked += usage.length;
		const byName = groupBy(usage, nameIn);
		return {
			id: row.id,
			timeMs: reservation ? receivedMs - RESERVATION_MS : receivedMs,
			seenMs: ledger.now(),
			names: reservation ? [reservation.customer] : [...byName.keys()],
			reservation,
			usageOf: this.unpacked > MAX_UNPACKED_RECORDS ? fromRow(ledger, row) : fromMemory(byName),
		};
	}
}

const fromMemory = (byName: Map<string, Usage[]>) => async (names: string[]) =>
	names.flatMap((name) => byName.get(name) ?? []);

const fromRow =
	({ tables }: Ledger, row: Row) =>
	async (names: string[]) =>
		(await readDelivery({ tables }, row)).usage.filter((one) => names.includes(nameIn(one)));
