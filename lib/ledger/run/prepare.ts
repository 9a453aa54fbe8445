// The first half of a run: from the inbox to events that are ready to post.
import { BillingError, explain } from '../../errors';
import type { StripeClient } from '../../stripe/client';
import type { PreparedEvent } from '../../stripe/meter-event';
import { followPrices } from '../account/follow';
import { syncWithStripe } from '../account/sync';
import { checkAccount } from '../account/tie';
import { auditInvoices } from '../audit/audit';
import { reconcile } from '../audit/reconcile';
import { type Book, noteProblem, openBook, runIn } from '../books/book';
import { inspect, transact } from '../books/transaction';
import { readCustomers } from '../customers';
import type { Ledger } from '../ledger';
import { freezeEvents } from '../post/freeze';
import { StoreError } from '../store/errors';
import { takeBatch } from '../take/take';
import { takeOver } from '../takeover/data-tables';
import { takeOverPrices } from '../takeover/prices';
import { prunePages } from './prune';

/** One execution of the workflow. Without Stripe, a ledger that never had it routes unchecked. */
export interface Run {
	id: string;
	stripe?: StripeClient;
}

const MAX_READINGS = 3;

async function begin(ledger: Ledger, run: Run, book: Book): Promise<void> {
	const { id, stripe } = run;
	await prunePages(ledger, book);
	await transact(ledger, async (transaction) =>
		runIn(await openBook(transaction), id, transaction.now),
	);
	const fault = await takeOverPrices(ledger);
	if (fault) throw fault;
	await checkAccount(ledger, stripe);
	if (stripe) await syncWithStripe(ledger, stripe, id);
	// Only now, so that release 0.1 goes on billing until this workflow is known to reach Stripe.
	await takeOver(ledger, stripe, book);
	const customers = await readCustomers(ledger);
	while (!(await takeBatch(ledger, id, customers)));
	if (!stripe) return;
	await auditInvoices(ledger, stripe, id);
	await reconcile(ledger, stripe, id);
}

async function nextEvents(ledger: Ledger, { id, stripe }: Run): Promise<PreparedEvent[]> {
	for (let reading = 0; reading < MAX_READINGS; reading++) {
		while (stripe && !(await followPrices(ledger, stripe, id)));
		const events = await freezeEvents(ledger, id);
		if (events) return events;
		if (stripe) await syncWithStripe(ledger, stripe, id);
	}
	throw new BillingError(
		'Reading the subscriptions took too long to route usage by them',
		'The next run tries again.',
	);
}

/**
 * Gives the next events to post, and none when the run has no more. Call it again after settling.
 * A fault of Stripe or of the set-up ends the run quietly here, and `finishRun` reports it.
 */
export async function prepareBatch(ledger: Ledger, run: Run): Promise<PreparedEvent[]> {
	const book = await inspect(ledger, openBook);
	try {
		if (!runIn(book, run.id, ledger.now()).isPrepared) await begin(ledger, run, book);
		return await nextEvents(ledger, run);
	} catch (error) {
		if (!(error instanceof BillingError) || error instanceof StoreError) throw error;
		await transact(ledger, async (transaction) => {
			const state = runIn(await openBook(transaction), run.id, transaction.now);
			state.isStopped = true;
			noteProblem(state, `The run stopped, and usage waits for the next. ${explain(error)}`);
		});
		return [];
	}
}
