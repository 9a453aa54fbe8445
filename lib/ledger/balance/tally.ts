// A copy of one customer's account with their inbox usage booked on it, by the code that a run uses.
import { ZERO } from '../../decimal';
import { BillingError } from '../../errors';
import { isWrapper } from '../../usage/spans/note';
import type { Usage } from '../../usage/types';
import { Accounts } from '../books/account-pages';
import type { Account } from '../books/accounts';
import { type Entry, netEntries } from '../books/entries';
import { digestOf, fingerprintOf } from '../books/records';
import type { State } from '../books/state';
import { type Customers, customersFrom } from '../customers';
import { admit, customerFor, type Refusal } from '../take/admit';
import { Hours } from '../take/hours';
import { levelOf, Seen } from '../take/seen';
import { isBilledLater } from './balance';
import type { Identity } from './identity';
import type { Arrival } from './inbox-view';

/** What the books know of these fingerprints, or nothing where it is not worth the reading. */
export type Lookup = (fingerprints: Set<string>, isNeeded: boolean) => Promise<Seen | undefined>;

export class Tally {
	readonly account: Account;
	entries: Entry[] = [];
	/** What a run will hold, and bill later. */
	held = ZERO;
	/** The last row and time at which usage came with each `hold_id`. */
	readonly holdIds = new Map<string, Arrival>();
	/** Some records were counted without asking whether their ids were billed long ago. */
	mayHaveRepeats = false;
	private readonly rows = new Set<number>();
	private readonly seen = new Seen();
	private readonly customers: Customers;
	private queue: Promise<unknown> = Promise.resolve();

	constructor(
		private readonly identity: Identity,
		account: Account | undefined,
	) {
		const { customer, names, isFree } = identity;
		this.account = structuredClone(account) ?? { customer, tabs: [] };
		const refs = names.filter((name) => name !== customer);
		this.customers = customersFrom(
			new Map(refs.map((name) => [name, customer])),
			isFree ? [customer] : [],
		);
	}

	/** Counts the rows that it has not counted yet. Calls take turns, so none is counted twice. */
	add(state: State, rows: Arrival[], lookUp: Lookup): Promise<void> {
		const turn = this.queue.then(() => this.addNew(state, rows, lookUp));
		this.queue = turn.catch(() => undefined);
		return turn;
	}

	/** What one more record would add to the journal, or why a run would hold it. */
	quote(state: State, usage: Usage): Entry[] | Refusal {
		const own = this.on(state, structuredClone(this.account));
		const admitted = admit(own, this.customers, { usage, customer: this.identity.customer }, {});
		if ('cause' in admitted) return admitted;
		const hours = new Hours();
		hours.add(admitted, admitted.lines);
		return hours.book(own);
	}

	private on(state: State, account: Account): State {
		return { ...state, accounts: Accounts.alone(state.transaction, account) };
	}

	private async addNew(state: State, rows: Arrival[], lookUp: Lookup): Promise<void> {
		const { customer, names } = this.identity;
		const records: Array<{ usage: Usage; row: Arrival; fingerprint?: string }> = [];
		const fresh = rows.filter(({ id, reservation }) => !reservation && !this.rows.has(id));
		for (const row of fresh) {
			for (const usage of await row.usageOf(names)) {
				// Its calls are nearly always counted already, and only a run can tell.
				if (isWrapper(usage)) continue;
				records.push({ usage, row, fingerprint: usage.id && fingerprintOf(customer, usage.id) });
			}
		}
		const fingerprints = new Set(records.flatMap(({ fingerprint }) => fingerprint ?? []));
		const grows = records.some(({ usage }) => usage.cumulative);
		const booked = fingerprints.size > 0 ? await lookUp(fingerprints, grows) : new Seen();
		this.mayHaveRepeats ||= !booked;

		const own = this.on(state, this.account);
		const hours = new Hours();
		for (const { usage, row, fingerprint } of records) {
			if (usage.hold_id) this.holdIds.set(usage.hold_id, row);
			const due = fingerprint ? this.newPart(usage, fingerprint, booked) : usage;
			if (due && this.count(own, hours, due) && fingerprint) this.remember(usage, fingerprint);
		}
		this.entries = netEntries([...this.entries, ...hours.book(own)]);
		for (const { id } of fresh) this.rows.add(id);
	}

	/** A run drops a repeat, holds a conflict, and bills a growing record for its growth. */
	private newPart(usage: Usage, fingerprint: string, booked?: Seen): Usage | undefined {
		const known = [this.seen, booked].flatMap((seen) => (seen?.has(fingerprint) ? seen : []));
		if (known.length === 0) {
			return booked?.isRepeat(fingerprint, digestOf(usage, usage.model)) ? undefined : usage;
		}
		const growths = known.map((seen) => seen.growthOf(fingerprint, usage));
		return growths.every((growth) => typeof growth === 'object') ? growths[0] : undefined;
	}

	private remember(usage: Usage, fingerprint: string): void {
		if (usage.cumulative) this.seen.raise(fingerprint, levelOf(usage));
		else this.seen.add(fingerprint, '');
	}

	/** Says whether it spends the record's id. One of zeros may come again with its counts. */
	private count(state: State, hours: Hours, usage: Usage): boolean {
		const customer = customerFor(usage, this.customers);
		if (customer instanceof BillingError) return false;
		const admitted = admit(state, this.customers, { usage, customer }, {});
		if (!('cause' in admitted)) {
			if (admitted.lines.length > 0) hours.add(admitted, admitted.lines);
			return admitted.lines.length > 0;
		}
		if (!isBilledLater(admitted)) return false;
		this.held = this.held.plus(admitted.amount ?? 0);
		return true;
	}
}
