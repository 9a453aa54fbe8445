// Each run fulfils the sessions whose customer did not come back, or whose payment took days.
import { LEDGER } from '../../billing/checkout/metadata';
import { completedSessions, readSession } from '../../billing/checkout/sessions';
import { idOf } from '../../billing/stripe-values';
import { BillingError, explain } from '../../errors';
import type { StripeClient } from '../../stripe/client';
import { HOUR_MS } from '../../time';
import { noteProblem, openBook, runIn } from '../books/book';
import { inspect, transact } from '../books/transaction';
import type { Ledger } from '../ledger';
import { StoreError } from '../store/errors';
import { fulfil } from './fulfil';
import { isFulfilled, PAYMENTS, SESSION_LIFE_MS } from './payments';

export async function collectSessions(ledger: Ledger, stripe: StripeClient, runId: string) {
	const { book, payments, now } = await inspect(ledger, async (transaction) => ({
		book: await openBook(transaction),
		payments: await transaction.open(PAYMENTS),
		now: transaction.now,
	}));
	const { linkedMs, sessionsReadMs } = payments;
	const mayBeOpen = linkedMs > 0 && sessionsReadMs < linkedMs + HOUR_MS + SESSION_LIFE_MS;
	const listed = mayBeOpen ? await completedSessions(stripe, sessionsReadMs - SESSION_LIFE_MS) : [];
	const sessions = listed.filter(({ metadata }) => metadata?.[LEDGER] === book.id).reverse();
	for (const id of Object.keys(payments.waiting)) {
		if (!sessions.some((one) => one.id === id)) sessions.push(await readSession(stripe, id));
	}
	const open = sessions.filter((session) => !isFulfilled(payments, session));
	if (!mayBeOpen && open.length === 0) return;
	const problems: string[] = [];
	for (const session of open) {
		await fulfil(ledger, stripe, session).catch((error: unknown) => {
			if (!(error instanceof BillingError) || error instanceof StoreError) throw error;
			problems.push(`A Checkout session waits for the next run. ${explain(error)}`);
		});
	}
	await transact(ledger, async (transaction) => {
		const own = await transaction.open(PAYMENTS);
		for (const session of open.filter((one) => !isFulfilled(own, one))) {
			own.waiting[session.id] = idOf(session.payment_intent ?? '');
		}
		if (mayBeOpen) own.sessionsReadMs = Math.max(own.sessionsReadMs, now);
		for (const [id, { createdMs }] of Object.entries(own.fulfilled)) {
			if (createdMs < own.sessionsReadMs - SESSION_LIFE_MS) delete own.fulfilled[id];
		}
		const run = runIn(await openBook(transaction), runId, now);
		for (const problem of problems) noteProblem(run, problem);
	});
}
