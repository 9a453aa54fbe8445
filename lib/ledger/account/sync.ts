import { explain, BillingError } from '../../errors';
import type { StripeClient } from '../../stripe/client';
import { DAY_MS } from '../../time';
import { noteProblem, runIn } from '../books/book';
import { openState, type State } from '../books/state';
import { transact } from '../books/transaction';
import { appliedTable } from '../invoicing/lines';
import type { Ledger } from '../ledger';
import { applyTable, claimEventName, OtherLedgerError } from './apply';
import { SubscriptionReader } from './subscriptions';

/** Usage at earlier prices can still be billed while a new table cannot be applied. */
async function applyLatest(state: State, stripe: StripeClient, runId: string): Promise<void> {
	const { book, tables, now } = state;
	const table = tables.latest;
	if (book.tie?.applied.table === table.savedMs) return;
	try {
		await applyTable(stripe, book, { table, prices: tables.bookOf(table) });
	} catch (error) {
		if (!book.tie || !(error instanceof BillingError) || error instanceof OtherLedgerError)
			throw error;
		const problem = `The latest prices are not in Stripe, so usage at them waits. ${explain(error)}`;
		noteProblem(runIn(book, runId, now), problem);
	}
}

/** Makes Stripe hold the latest prices, and the ledger know every subscription to them. */
export const syncWithStripe = (
	ledger: Ledger,
	stripe: StripeClient,
	runId: string,
): Promise<void> =>
	transact(ledger, async (transaction) => {
		const state = await openState(transaction);
		if (state.tables.isEmpty) return;
		await applyLatest(state, stripe, runId);
		const tie = state.book.tie!;
		if (state.now - tie.ownerCheckedMs >= DAY_MS) {
			await claimEventName(stripe, state.book, appliedTable(state).meter.eventName);
			tie.ownerCheckedMs = state.now;
		}
		await new SubscriptionReader(state, stripe).readAll();
	});
