import { DAY_MS, toIso } from '../../time';
import { admit, type Gate, TOO_OLD_MS } from './admit';
import { type ClaimedRow, lookupFor } from '../../ledger/format-1/claimed';
import { asUsage, heldInDoubt, receiptFor } from '../../ledger/format-1/events';
import {
	LATE_AFTER_MS,
	MAX_HELD_RECORDS_PER_BATCH,
	MAX_UNSETTLED_EVENTS,
	RESEND_WINDOW_MS,
} from '../../ledger/format-1/limits';
import { heldRows, type Hold } from '../../ledger/format-1/rows';
import { type Run, rulesOf } from './run';
import { fingerprint, Seen } from '../../ledger/format-1/seen';
import { type Commit, commitOf, tallyOf } from '../../ledger/format-1/state';
import type { InboxRow, Receipt, SeenRow } from '../../ledger/format-1/tables';
import { Totals } from './batch-events';
import type { Usage } from '../../usage/types';
import type { Ledger, LedgerEvent, Tally, Timing } from '../../ledger/format-1/types';

export interface TotalInput {
	run: Run;
	batch: string;
	now: number;
	/** Must be read before `seen`. If it is out of date, the commit fails and nothing is acted on. */
	ledger: Ledger;
	claimed: ClaimedRow[];
	seen: SeenRow[];
	receipts: Array<Pick<Receipt, 'identifier'>>;
}

/** To be acted on in this order, and only once the commit has succeeded. */
export interface FrozenBatch extends Commit {
	batch: string;
	held: InboxRow[];
	seen: SeenRow;
	/** The claimed rows up to this id are done. */
	last_row_id: number;
	events: LedgerEvent[];
}

/**
 * A report bucket bears the time of its start and can be a day wide. Its growth is dated when it was
 * reported, because the invoice for the bucket's start may be final by then.
 */
const grownBy = (growth: Usage, reportedAt: number): Usage => {
	const start = Date.parse(growth.timestamp);
	return { ...growth, timestamp: toIso(Math.max(start, Math.min(reportedAt, start + DAY_MS))) };
};

/** The work of one batch, gathered until it is frozen. */
class Draft {
	readonly holds: Hold[] = [];
	readonly receipts: Receipt[] = [];
	readonly carried: LedgerEvent[] = [];
	readonly totals: Totals;
	readonly tally: Tally;
	readonly gate: Gate;
	lastRowId = 0;

	constructor(
		private readonly input: TotalInput,
		private readonly seen: Seen,
	) {
		const { run, batch, now, ledger } = input;
		this.gate = { rules: rulesOf(run), now, openedAt: Date.parse(ledger.state.opened_at) };
		this.totals = new Totals(batch, this.gate.rules);
		this.tally = tallyOf(ledger.state, run.run_id);
	}

	get isFull(): boolean {
		return (
			this.carried.length + this.totals.size >= MAX_UNSETTLED_EVENTS ||
			this.holds.length >= MAX_HELD_RECORDS_PER_BATCH
		);
	}

	/** An earlier batch's event stays as it was frozen, for as long as it can be sent that way. */
	carry(event: LedgerEvent): void {
		const { now, rules } = this.gate;
		const tried = event.failure?.run === this.input.run.run_id;
		const age = now - Date.parse(event.timestamp);
		if (event.send_before && now >= Date.parse(event.send_before)) {
			const why = `no attempt was confirmed within 23 hours (${event.failure?.reason ?? 'the run was cut off'})`;
			this.holds.push(heldInDoubt(event, why));
		} else if (
			!event.in_doubt_since &&
			!tried &&
			age > (rules.billLateUsageNow ? LATE_AFTER_MS : TOO_OLD_MS)
		) {
			this.bill(asUsage(event), 'own');
		} else this.carried.push(event);
	}

	take(row: ClaimedRow): void {
		const { seen, tally } = this;
		this.lastRowId = row.id;
		tally.read += row.usage.length;
		if (seen.has(row.print)) return;
		seen.add(row.print);
		this.holds.push(...row.holds);
		if (row.delivered) this.receipts.push(receiptFor(row.delivered, 'confirmed', this.gate.now));

		for (const { usage, print } of row.usage) {
			const unbilled = print ? seen.unbilled(print, usage) : usage;
			if (!unbilled) tally.repeated++;
			else {
				const due = unbilled === usage ? usage : grownBy(unbilled, row.receivedAt);
				const isTaken = row.isBilled || this.bill(due, row.timing, usage);
				if (isTaken && print) seen.addUsage(print, usage);
			}
		}
	}

	/**
	 * Says whether anything was totalled. If not, the id stays unseen: held usage is kept whole and
	 * released like a first delivery, and a record of zeros may come again with its counts.
	 */
	private bill(usage: Usage, timing: Timing, whole = usage): boolean {
		const admitted = admit(usage, timing, this.gate);
		if ('cause' in admitted) this.holds.push({ ...admitted, payload: { usage: [whole] } });
		else this.totals.add(admitted);
		return !('cause' in admitted) && admitted.lines.length > 0;
	}
}

/** The doubt is written before the first attempt, so that a crash cannot hide an attempt. */
const doubted = (event: LedgerEvent, batch: string, now: number): LedgerEvent => ({
	in_doubt_since: toIso(now),
	send_before: toIso(now + RESEND_WINDOW_MS),
	doubted_by: batch,
	...event,
});

/** Turns claimed rows, and whatever earlier batches left, into the ledger's next state. */
export function totalBatch(input: TotalInput): FrozenBatch {
	const { run, batch, now, ledger, claimed } = input;
	const { journal, events: unsettled } = ledger.state;
	const seen = new Seen(input.seen, new Set(lookupFor(claimed, ledger, now).prints));
	const draft = new Draft(input, seen);

	// A batch's mark is stored after its held rows. Without the mark, both are still owed.
	const owed = journal && !seen.has(fingerprint('batch', journal.batch)) ? journal : undefined;
	if (owed) seen.adopt(owed.seen);
	seen.add(fingerprint('batch', batch));

	const receipted = new Set(input.receipts.map((receipt) => receipt.identifier));
	for (const event of unsettled) if (!receipted.has(event.identifier)) draft.carry(event);
	for (const row of claimed) if (!draft.isFull) draft.take(row);

	const remainders = new Map(Object.entries(ledger.state.remainders));
	const fresh = draft.totals.toEvents(remainders);
	const free = fresh
		.filter(({ value }) => value === '0')
		.map((one) => receiptFor(one, 'skipped', now));
	const waiting = draft.carried.filter(({ failure }) => failure?.run === run.run_id);
	const due = [...draft.carried, ...fresh]
		.filter(({ failure, value }) => failure?.run !== run.run_id && value !== '0')
		.map((event) => doubted(event, batch, now));

	const held = [...(owed?.held ?? []), ...heldRows(draft.holds, batch, now)];
	const receipts = [...(journal?.receipts ?? []), ...draft.receipts, ...free];
	const seenRow = seen.toRow(now);
	const commit = commitOf(ledger, {
		events: [...waiting, ...due],
		remainders: Object.fromEntries(remainders),
		journal: { batch, held, seen: seenRow, receipts },
		tally: draft.tally,
	});
	return { ...commit, batch, held, seen: seenRow, last_row_id: draft.lastRowId, events: due };
}
