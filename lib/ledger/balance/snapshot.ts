// What this process has read of one version of a ledger. A check then needs the store only to ask
// what is new in the inbox, and whether that version is still the latest.
import { BillingError } from '../../errors';
import { type Head, readHead } from '../books/head';
import { Transaction } from '../books/transaction';
import type { Ledger } from '../ledger';
import { StoreError } from '../store/errors';
import { InboxView } from './inbox-view';

const MAX_ATTEMPTS = 20;

/** The ledger has changed since the snapshot was taken. */
class Outdated extends BillingError {}

export class Snapshot {
	readonly inbox = new InboxView();
	private readonly parts = new Map<string, Promise<unknown>>();

	constructor(readonly head: Head) {}

	/** Reads pages of this version. */
	async read<T>(ledger: Ledger, work: (transaction: Transaction) => Promise<T>): Promise<T> {
		try {
			return await work(new Transaction(ledger, this.head));
		} finally {
			await this.confirm(ledger);
		}
	}

	/** The same, once for each name. Callers share the result, and so must not change it. */
	part<T>(
		ledger: Ledger,
		name: string,
		work: (transaction: Transaction) => Promise<T>,
	): Promise<T> {
		return this.once(name, () => this.read(ledger, work));
	}

	once<T>(name: string, make: () => Promise<T>): Promise<T> {
		let part = this.parts.get(name);
		if (!part) {
			this.parts.set(name, (part = make()));
			part.catch(() => this.parts.delete(name));
		}
		return part as Promise<T>;
	}

	/** Whatever was read from the inbox before this passes is exactly what this version lacks. */
	async confirm(ledger: Ledger): Promise<void> {
		const { writer, version } = await readHead(ledger);
		if (writer === this.head.writer && version === this.head.version) return;
		throw new Outdated('The ledger has changed', 'Read it again.');
	}
}

/** By ledger name. Nothing in a snapshot is used before the store has confirmed its head. */
const snapshots = new Map<string, Snapshot>();

async function latest(ledger: Ledger): Promise<Snapshot> {
	const head = await readHead(ledger);
	const known = snapshots.get(ledger.name);
	if (head.writer && known?.head.writer === head.writer) return known;
	const snapshot = new Snapshot(head);
	// A ledger that nobody has written to cannot be told from another.
	if (head.writer) snapshots.set(ledger.name, snapshot);
	return snapshot;
}

/** Runs `work` again on a newer snapshot for as long as it finds its own outdated. */
export async function withSnapshot<T>(ledger: Ledger, work: (snapshot: Snapshot) => Promise<T>) {
	let snapshot = snapshots.get(ledger.name);
	for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++, snapshot = undefined) {
		try {
			return await work(snapshot ?? (await latest(ledger)));
		} catch (error) {
			if (!(error instanceof Outdated)) throw error;
		}
	}
	throw new StoreError('The ledger kept changing while it was read', 'Try again.');
}
