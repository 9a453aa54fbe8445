// A run's work for prepaid customers. An account that has none gets no call to Stripe from here.
import { recentGrants } from '../../billing/credits/balances';
import { idOf } from '../../billing/stripe-values';
import { failedAsGone } from '../../billing/subscriptions/find';
import { BillingError, explain } from '../../errors';
import { inParallel } from '../../in-parallel';
import type { StripeClient } from '../../stripe/client';
import { HOUR_MS } from '../../time';
import { closeWallet } from '../account/deleted';
import { noteListed, readCreditOf, walletOf } from '../balance/read-credit';
import { chooseExpiring, expireChosen, writeDueGrants } from '../balance/write-credit';
import type { Account } from '../books/accounts';
import { noteProblem, runIn } from '../books/book';
import { openState, type State } from '../books/state';
import { transact } from '../books/transaction';
import type { Wallet } from '../books/wallet';
import type { Ledger } from '../ledger';
import { chargeTopUp, decideTopUp } from '../payments/automatic';
import { PAYMENTS } from '../payments/payments';
import { applyReversals } from '../payments/reversals';
import { StoreError } from '../store/errors';

type Prepaid = Account & { wallet: Wallet };

const prepaidIn = (state: State) =>
	state.accounts.all().filter((account): account is Prepaid => !!walletOf(state, account));

/** One customer's fault is reported, and keeps no other from their credit. */
const noting = (state: State, runId: string, what: string) => (error: unknown) => {
	if (!(error instanceof BillingError) || error instanceof StoreError) throw error;
	const problem = `${what}, and the next run tries again. ${explain(error)}`;
	noteProblem(runIn(state.book, runId, state.now), problem);
};

const unlessDeleted =
	(state: State, stripe: StripeClient, account: Account) => async (error: unknown) => {
		if (!(await failedAsGone(stripe, account.customer, error))) throw error;
		closeWallet(state, account);
	};

/** Reads grants, invoices' draws, refunds and disputes. Says whether anybody has a wallet. */
export const readWallets = (ledger: Ledger, stripe: StripeClient, runId: string) =>
	transact(ledger, async (transaction) => {
		const state = await openState(transaction);
		const prepaid = prepaidIn(state);
		if (prepaid.length === 0) return false;
		const payments = await transaction.open(PAYMENTS);
		const readGrants = async () => {
			for (const raw of await recentGrants(
				stripe,
				(payments.grantsReadMs || state.now) - HOUR_MS,
			)) {
				const wallet = state.accounts.get(idOf(raw.customer))?.wallet;
				if (wallet?.readMs) noteListed(state, wallet, raw);
			}
			payments.grantsReadMs = state.now;
		};
		const unread = noting(state, runId, 'Prepaid credit could not be read');
		await readGrants().catch(unread);
		await inParallel(prepaid, (account) =>
			readCreditOf(state, stripe, account)
				.catch(unlessDeleted(state, stripe, account))
				.catch(unread),
		);
		await applyReversals(state, stripe, payments).catch(
			noting(state, runId, 'Refunds and disputes could not be read'),
		);
		for (const account of prepaidIn(state)) decideTopUp(state, account, account.wallet);
		return true;
	});

/** Each step is a commit of its own, so that the next sends only what is stored. */
export async function writeWallets(ledger: Ledger, stripe: StripeClient, runId: string) {
	const step = (what: string, work: (state: State, account: Prepaid) => Promise<void>) =>
		transact(ledger, async (transaction) => {
			const state = await openState(transaction);
			await inParallel(prepaidIn(state), (one) =>
				work(state, one)
					.catch(unlessDeleted(state, stripe, one))
					.catch(noting(state, runId, what)),
			);
			return prepaidIn(state).some(
				({ wallet }) => wallet.expiring.length + wallet.toGrant.length > 0,
			);
		});
	const unwritten = 'Prepaid credit could not be written to Stripe';
	await step('An automatic top-up could not be made', (state, one) =>
		chargeTopUp(state, stripe, one),
	);
	const hasMore = await step(unwritten, async (state, account) => {
		await writeDueGrants(state, stripe, account);
		chooseExpiring(state, account, account.wallet);
	});
	if (!hasMore) return;
	await step(unwritten, (state, account) => expireChosen(state, stripe, account));
	await step(unwritten, (state, account) => writeDueGrants(state, stripe, account));
}
