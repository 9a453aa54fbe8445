import { removeWhere } from '../../collections';
import type { PreparedEvent } from '../../stripe/meter-event';
import { toIso } from '../../time';
import { offerOf } from '../account/wanted-items';
import { runIn } from '../books/book';
import { eventOf, type FrozenEvent } from '../books/events';
import { openState, type State } from '../books/state';
import { transact } from '../books/transaction';
import { clockOf } from '../invoicing/periods';
import { offsetVoids } from '../invoicing/uncharged';
import type { Ledger } from '../ledger';
import { EVENTS_PER_BATCH, SUBSCRIPTIONS_FRESH_MS } from '../limits';
import { holdInDoubt } from './hold-event';
import { Placement } from './place';

function prepared({ book, accounts, now }: State, event: FrozenEvent): PreparedEvent {
	const tab = accounts.tab(event.customer, event.subscription);
	const clockMs = tab ? clockOf(tab, now) : now;
	return {
		stripe_customer_id: event.customer,
		event_name: event.eventName,
		payload: event.payload,
		timestamp: toIso(event.timeMs),
		identifier: event.identifier,
		send_before: toIso(event.sendBeforeMs),
		...(clockMs !== now && { test_clock_time: toIso(clockMs) }),
		...(book.tie && { livemode: book.tie.isLive }),
	};
}

/** An earlier run's event is sent as it was frozen, for as long as that is safe and of use. */
function takeUpEarlier(state: State, runId: string): FrozenEvent[] {
	for (const event of removeWhere(state.events, ({ sendBeforeMs }) => state.now >= sendBeforeMs)) {
		holdInDoubt(
			state,
			eventOf(event),
			`no attempt was confirmed in time (${event.failure ?? 'the run was cut off'})`,
		);
	}
	const untried = state.events.filter(({ runs }) => !runs.includes(runId));
	for (const event of untried) event.runs.push(runId);
	return untried;
}

/**
 * Stores the next events before any is sent, and gives them. Gives nothing where the subscriptions
 * were read too long ago to route by.
 */
export const freezeEvents = (ledger: Ledger, runId: string): Promise<PreparedEvent[] | undefined> =>
	transact(ledger, async (transaction) => {
		const state = await openState(transaction);
		const { book, now } = state;
		if (book.tie && now - book.tie.subscriptionsReadMs > SUBSCRIPTIONS_FRESH_MS) return undefined;
		runIn(book, runId, now).isPrepared = true;
		if (state.tables.isEmpty) return [];
		offsetVoids(state);
		const due = takeUpEarlier(state, runId);
		const offer = offerOf(state);
		const taken = new Set<string>();
		for (const [tab, account] of state.accounts.tabs()) {
			if (due.length >= EVENTS_PER_BATCH) break;
			const isIdle = tab.waiting.length === 0 && tab.owed === '0';
			if (isIdle || tab.change || tab.failedIn === runId) continue;
			for (const event of new Placement(state, offer, runId, account, tab).place(taken)) {
				due.push(event);
				state.events.push(event);
			}
		}
		return due.map((event) => prepared(state, event));
	});
