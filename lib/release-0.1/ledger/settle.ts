import { toIso } from '../../time';
import { asUsage, heldInDoubt, receiptFor } from '../../ledger/format-1/events';
import { heldRows, type Hold } from '../../ledger/format-1/rows';
import type { Run } from './run';
import { type Commit, commitOf, readLedger, tallyOf } from '../../ledger/format-1/state';
import type { Receipt } from '../../ledger/format-1/tables';
import type { FrozenBatch } from './freeze-batch';
import type { EventResult, LedgerEvent } from '../../ledger/format-1/types';

/** The receipts are stored first, and then the commit is made. */
export interface Settlement extends Commit {
	receipts: Receipt[];
}

const NO_RESULT = { status: 'failed', reason: 'Posting gave no result', in_doubt: true } as const;

const NO_DOUBT = { in_doubt_since: undefined, send_before: undefined, doubted_by: undefined };

/** Turns the results of posting into receipts, and into the ledger's next state. */
export function settleBatch(
	run: Run,
	frozen: Pick<FrozenBatch, 'version' | 'state' | 'batch'>,
	results: EventResult[],
	now: number,
): Settlement {
	const ledger = readLedger(frozen, now);
	const resultOf = new Map(results.map((result) => [result.identifier, result]));
	const tally = tallyOf(ledger.state, run.run_id);
	const receipts = [...(ledger.state.journal?.receipts ?? [])];
	const events: LedgerEvent[] = [];
	const holds: Hold[] = [];

	for (const event of ledger.state.events) {
		if (event.failure?.run === run.run_id) {
			events.push(event);
			continue;
		}
		const {
			status,
			reason = NO_RESULT.reason,
			in_doubt,
		} = resultOf.get(event.identifier) ?? NO_RESULT;
		// Only the batch that raised the doubt can lift it: it knows of every attempt, or its commit fails.
		const surelyNotTaken = in_doubt === false && event.doubted_by === frozen.batch;
		if (status === 'sent' || status === 'duplicate') {
			receipts.push(receiptFor(event, status, now));
			tally[status]++;
		} else if (status !== 'rejected') {
			const failure = { run: run.run_id, reason };
			events.push({ ...event, ...(surelyNotTaken && NO_DOUBT), failure });
		} else if (surelyNotTaken) {
			holds.push({
				cause: 'rejected',
				reason,
				payload: { usage: [asUsage(event)] },
				rules: run.rules_hash,
			});
		} else holds.push(heldInDoubt(event, `an attempt got no clear answer, and then ${reason}`));
	}

	const batch = `${frozen.batch}-settled`;
	const seen = { seen_at: toIso(now), fingerprints: '', levels: '[]' };
	const journal =
		holds.length > 0 ? { batch, held: heldRows(holds, batch, now), seen, receipts: [] } : null;
	return { ...commitOf(ledger, { events, journal, tally }), receipts };
}
