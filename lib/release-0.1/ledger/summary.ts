import type { Json } from '../../collections';
import { count } from '../../wording';
import { type HeldSummary, summariseHeld } from '../../ledger/format-1/read';
import type { Run } from './run';
import { tallyOf } from '../../ledger/format-1/state';
import type { Ledger } from '../../ledger/format-1/types';

export interface RunSummary {
	records_read: number;
	records_repeated: number;
	events_sent: number;
	events_duplicate: number;
	events_unsettled: number;
	held: HeldSummary[];
	/** One sentence for each kind of usage that is not billed. */
	left_behind: string[];
}

export function summariseRun(
	run: Run,
	{ state }: Ledger,
	heldRows: Json[],
	backlog: boolean,
): RunSummary {
	const tally = tallyOf(state, run.run_id);
	const held = summariseHeld(heldRows);
	const [failed] = state.events;
	return {
		records_read: tally.read,
		records_repeated: tally.repeated,
		events_sent: tally.sent,
		events_duplicate: tally.duplicate,
		events_unsettled: state.events.length,
		held,
		left_behind: [
			...(failed
				? [
						`${count(state.events.length, 'event')} will be tried again by the next run: ${failed.failure?.reason}`,
					]
				: []),
			...held.map(
				({ records, cause, reason }) => `${count(records, 'record')} held as ${cause}: ${reason}`,
			),
			...(backlog ? ['More usage waits in billing_inbox for the next run.'] : []),
		],
	};
}
