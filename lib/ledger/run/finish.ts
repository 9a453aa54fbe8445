// The second half of a run: what follows once every event has been posted.
import { hash } from 'crypto';
import { BillingError, explain } from '../../errors';
import { toIso } from '../../time';
import { alertLowBalances } from '../balance/low-balance';
import { type Alert, ALERTS, setAlerts, type StoredAlert } from '../books/alerts';
import { noteProblem, openBook, runIn } from '../books/book';
import { openState, type State } from '../books/state';
import { inspect, transact } from '../books/transaction';
import { type HeldSummary, summariseHolds } from '../held';
import type { Ledger } from '../ledger';
import { collectSessions } from '../payments/collect';
import { StoreError } from '../store/errors';
import { updateConditions } from './conditions';
import { giveMonthlyCredit } from './credit';
import type { Run } from './prepare';
import { pruneLeftovers, pruneState, usedBytes } from './prune';
import { invoiceRemainders } from './remainders';
import { readWallets, writeWallets } from './wallets';

/** A further source of alerts. It raises them on `state.alerts`, and may be run more than once. */
export type Check = (state: State) => Promise<void> | void;

export interface RunReport {
	summary: {
		/** False where the run could not do all its work, or found something new that costs money. */
		ok: boolean;
		problems: string[];
		records_read: number;
		records_repeated: number;
		events_sent: number;
		events_duplicate: number;
		events_unsettled: number;
		held: HeldSummary[];
	};
	/** Those not yet marked as sent. */
	alerts: Array<ReturnType<typeof describeAlert>>;
}

export const describeAlert = (alert: StoredAlert) => ({
	text: `${alert.text} ${alert.fix}`.trim(),
	severity: alert.severity,
	kind: alert.kind,
	stripe_customer_id: alert.customer ?? null,
	amount: alert.amount ?? null,
	currency: alert.currency ?? null,
	raised_at: toIso(alert.raisedMs),
	key: alert.key,
});

const problemAlert = (text: string): Alert => ({
	key: `run ${hash('sha256', text).slice(0, 12)}`,
	kind: 'run_problem',
	severity: 'problem',
	text,
	fix: '',
});

function explainFault(error: unknown): string {
	if (!(error instanceof BillingError) || error instanceof StoreError) throw error;
	return explain(error);
}

async function finishInStripe(ledger: Ledger, { id, stripe }: Run): Promise<string | undefined> {
	const { isStopped, tie } = await inspect(ledger, async (transaction) => {
		const book = await openBook(transaction);
		return { ...runIn(book, id, transaction.now), tie: book.tie };
	});
	if (isStopped || !tie) return undefined;
	try {
		// This step has a credential of its own, which need not be the one that prepared the run.
		if (!stripe || stripe.connection.key.live !== tie.isLive) {
			throw new BillingError(
				'Corrections, closing invoices and credit cannot reach Stripe',
				'Pick the same Stripe credential in Finish run as in Prepare batch.',
			);
		}
		const fault = await collectSessions(ledger, stripe, id).catch(explainFault);
		await giveMonthlyCredit(ledger, stripe, id);
		const hasWallets = await readWallets(ledger, stripe, id);
		await invoiceRemainders(ledger, stripe, id);
		if (hasWallets) await writeWallets(ledger, stripe, id);
		return fault ? `Payments through Checkout wait for the next run. ${fault}` : undefined;
	} catch (error) {
		return explainFault(error);
	}
}

export async function finishRun(
	ledger: Ledger,
	run: Run,
	checks: Check[] = [],
): Promise<RunReport> {
	const fault = await finishInStripe(ledger, run);
	const bytes = await usedBytes(ledger);
	return await transact(ledger, async (transaction) => {
		await pruneLeftovers(ledger, transaction.head);
		const state = await openState(transaction);
		const { alerts, book, now } = state;
		const tally = runIn(book, run.id, now);
		if (fault) noteProblem(tally, fault);
		if (!tally.isStopped) book.lastRunMs = now;
		pruneState(state);
		updateConditions(state, bytes);
		await alertLowBalances(state);
		setAlerts(alerts, 'run_problem', tally.problems.map(problemAlert), now);
		for (const check of checks) await check(state);

		const unsent = alerts.filter(({ isSent, isDismissed }) => !isSent && !isDismissed);
		const news = unsent.filter(
			(one) => one.severity === 'problem' && !one.offeredIn && one.kind !== 'run_problem',
		);
		const problems = [...tally.problems, ...news.map((alert) => describeAlert(alert).text)];
		for (const alert of unsent) alert.offeredIn = run.id;
		return {
			summary: {
				ok: problems.length === 0,
				problems,
				records_read: tally.read,
				records_repeated: tally.repeated,
				events_sent: tally.sent,
				events_duplicate: tally.duplicate,
				events_unsettled: tally.failed,
				held: summariseHolds(state.holds),
			},
			alerts: unsent.map(describeAlert),
		};
	});
}

/** Until this is called, each run gives the alerts again, so a channel that is down loses none. */
export const markAlertsSent = (ledger: Ledger, runId: string): Promise<number> =>
	transact(ledger, async (transaction) => {
		const offered = (await transaction.open(ALERTS)).filter(
			(one) => one.offeredIn === runId && !one.isSent,
		);
		for (const alert of offered) alert.isSent = true;
		return offered.length;
	});
