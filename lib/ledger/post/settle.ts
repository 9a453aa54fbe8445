import { removeWhere } from '../../collections';
import { Decimal } from '../../decimal';
import type { Delivery } from '../../stripe/meter-event';
import { MINUTE_MS } from '../../time';
import { noteProblem, runIn } from '../books/book';
import { addReceipts, eventOf, type FrozenEvent, type Receipt } from '../books/events';
import { openState, type State } from '../books/state';
import { transact } from '../books/transaction';
import { addUnsure, placeOf, reroute, withdraw } from '../invoicing/lines';
import { clockOf, endOf } from '../invoicing/periods';
import { withTimes } from '../invoicing/uncharged';
import type { Ledger } from '../ledger';
import { holdCharge, holdInDoubt } from './hold-event';

/** What Create Meter Event gives for an event. An item that lacks any of it counts as in doubt. */
export type EventResult = Partial<Delivery> & { identifier?: string };

export interface Settlement {
	sent: number;
	duplicate: number;
	rejected: number;
	failed: number;
}

const NO_RESULT = 'Posting gave no result for an event.';

/** One that was confirmed close to the period's end stays unsure until the invoice shows it. */
function confirm(state: State, event: FrozenEvent): void {
	const place = placeOf(state, event);
	if (!place) return;
	const { tab, period, line } = place;
	const isInTime = clockOf(tab, state.now) < Math.min(period.endMs, endOf(tab)) - MINUTE_MS;
	if (isInTime) addUnsure(line, new Decimal(event.value).neg());
}

/** Says whether the event leaves the ledger's list of those in flight. */
function settleUndelivered(
	state: State,
	runId: string,
	event: FrozenEvent,
	result: EventResult,
): boolean {
	const { status, reason = NO_RESULT } = result;
	const place = placeOf(state, event);
	// Only a run that was alone in taking it up knows of every attempt.
	const isSurelyAbsent = result.in_doubt === false && event.runs.length === 1;
	if (!isSurelyAbsent || !place) {
		event.failure = reason;
		if (status !== 'rejected') return false;
		holdInDoubt(state, eventOf(event), `an attempt got no clear answer, and then ${reason}`);
		return true;
	}
	const charge = withdraw(state, place.line, event);
	if (status === 'rejected')
		holdCharge(state, { ...place, ...event }, withTimes(charge), { cause: 'rejected', reason });
	else {
		reroute(place.tab, charge);
		place.tab.failedIn = runId;
	}
	return true;
}

/** Records what became of the events that this run was given. It is safe to repeat. */
export const settleBatch = (
	ledger: Ledger,
	runId: string,
	results: EventResult[],
): Promise<Settlement> =>
	transact(ledger, async (transaction) => {
		const state = await openState(transaction);
		const run = runIn(state.book, runId, state.now);
		const resultOf = new Map(results.map((result) => [result.identifier, result]));
		const tally: Settlement = { sent: 0, duplicate: 0, rejected: 0, failed: 0 };
		const receipts: Receipt[] = [];
		removeWhere(state.events, (event) => {
			if (!event.runs.includes(runId) || event.settledIn === runId) return false;
			event.settledIn = runId;
			const result = resultOf.get(event.identifier) ?? {};
			const { status } = result;
			if (status === 'sent' || status === 'duplicate') {
				tally[status]++;
				receipts.push({ ...eventOf(event), status, recordedMs: state.now });
				confirm(state, event);
				return true;
			}
			tally[status === 'rejected' ? status : 'failed']++;
			if (status !== 'rejected') {
				noteProblem(
					run,
					`Some usage did not reach Stripe, and the next run tries again. ${result.reason ?? NO_RESULT}`,
				);
			}
			return settleUndelivered(state, runId, event, result);
		});
		addReceipts(transaction, receipts);
		run.sent += tally.sent;
		run.duplicate += tally.duplicate;
		run.failed += tally.failed;
		return tally;
	});
