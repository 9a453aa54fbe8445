import { MINUTE_MS, toIso } from '../../time';
import {
	MAX_RECORDS_PER_RUN,
	MAX_UNSETTLED_EVENTS,
	ROWS_PER_CLAIM,
} from '../../ledger/format-1/limits';
import type { Run } from './run';
import { tallyOf } from '../../ledger/format-1/state';
import type { Ledger, StoredInboxRow } from '../../ledger/format-1/types';

const NEVER = '9999-12-31T00:00:00.000Z';
const CLOCK_SKEW_MS = 5 * MINUTE_MS;

export interface Batch {
	/** Stamped on the claimed rows, and part of each event's identity. */
	batch: string;
	/** Open rows with a lower id are claimed. */
	claim_below_id: number;
	/** Receipts from this time on may settle an event that is in doubt. */
	receipts_since: string;
}

/** The next batch of this run, or none when nothing is left that this run can do. */
export function nextBatch(
	run: Run,
	{ version, state }: Ledger,
	oldestOpen: Pick<StoredInboxRow, 'id'> | undefined,
): Batch | undefined {
	const hasRoom =
		!state.journal &&
		state.events.length < MAX_UNSETTLED_EVENTS &&
		tallyOf(state, run.run_id).read < MAX_RECORDS_PER_RUN;
	const claiming = hasRoom && oldestOpen !== undefined;
	const untried = state.events.some(({ failure }) => failure?.run !== run.run_id);
	if (!claiming && !untried && !state.journal) return undefined;

	const since = state.events.reduce(
		(earliest, { in_doubt_since: time = NEVER }) => (time < earliest ? time : earliest),
		NEVER,
	);
	return {
		batch: `${run.run_id}-${version + 1}`,
		claim_below_id: claiming ? Number(oldestOpen.id) + ROWS_PER_CLAIM : 0,
		receipts_since: since === NEVER ? NEVER : toIso(Date.parse(since) - CLOCK_SKEW_MS),
	};
}
