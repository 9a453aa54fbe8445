// The one row that decides which writer has won, and the writes that follow from its decision.
import { BillingError } from '../../errors';
import type { Ledger } from '../ledger';

const FORMAT = 2;

/** Whoever reads the head next makes these, so a crash cannot lose them. Twice does no harm. */
export interface PendingWrites {
	/** Its pages now count. */
	writer: string;
	/** The refs of the pages that it replaced or removed. */
	obsolete: string[];
	/** The inbox lots that it took. */
	lots: string[];
}

export interface Head {
	id: number;
	version: number;
	epoch: number;
	writer: string;
}

async function complete({ store, tables }: Ledger, { id, version }: Head, writes: PendingWrites) {
	const { writer, obsolete, lots } = writes;
	// Deletes come first, because they are all that works while the tables are full.
	if (obsolete.length > 0) {
		await store.delete(tables.pages, { any: obsolete.map((ref) => ['ref', 'eq', ref]) });
	}
	if (lots.length > 0) {
		await store.delete(tables.inbox, { any: lots.map((lot) => ['lot', 'eq', lot]) });
	}
	await store.update(tables.pages, [['writer', 'eq', writer]], { state: 'live' });
	await store.update(
		tables.head,
		[
			['id', 'eq', id],
			['version', 'eq', version],
		],
		{ pending_writes: '' },
	);
}

/** Two first runs can each insert a row. All use the oldest. */
async function findHead({ store, tables }: Ledger) {
	const [row] = await store.find(tables.head, [], { limit: 1 });
	return row;
}

async function createHead(ledger: Ledger) {
	const { store, tables } = ledger;
	const [orphan] = await store.find(tables.pages, [['state', 'eq', 'live']], { limit: 1 });
	const made = await findHead(ledger);
	if (made) return made;
	if (orphan) {
		throw new BillingError(
			`The table ${tables.head.name} is empty, and the rest of the ledger is not`,
			`Restore n8n's database from a backup. To start afresh, delete ${tables.pages.name} too.`,
		);
	}
	for (const table of Object.values(tables)) await store.create(table);
	await store.insert(tables.head, [{ format: FORMAT, version: 0, epoch: 1, pending_writes: '' }]);
	return (await findHead(ledger))!;
}

/** After this, the live pages are exactly those of the version that it gives, or of a later one. */
export async function readHead(ledger: Ledger): Promise<Head> {
	const row = (await findHead(ledger)) ?? (await createHead(ledger));
	if (row.format !== FORMAT) {
		throw new BillingError('The ledger was written by a later release', 'Update this package.');
	}
	if (row.pending_writes) await complete(ledger, row, JSON.parse(row.pending_writes));
	return { id: row.id, version: row.version, epoch: row.epoch, writer: row.writer };
}

export const isLatest = async (ledger: Ledger, { version }: Head): Promise<boolean> =>
	(await findHead(ledger))?.version === version;

/** Says whether this writer won. */
export async function advanceHead(
	ledger: Ledger,
	from: Head,
	epoch: number,
	writes: PendingWrites,
): Promise<boolean> {
	const version = from.version + 1;
	const hasWon = await ledger.store.compareAndSet(
		ledger.tables.head,
		[
			['id', 'eq', from.id],
			['version', 'eq', from.version],
		],
		{ version, epoch, writer: writes.writer, pending_writes: JSON.stringify(writes) },
	);
	if (hasWon) await complete(ledger, { ...from, version }, writes);
	return hasWon;
}
