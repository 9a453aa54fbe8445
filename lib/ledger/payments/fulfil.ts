// The one way from a Checkout session to a subscription and credit. The customer's return, a run and
// a webhook all come here, in any order and any number of times.
import { CREDIT, LEDGER, PLAN, RETURN_URL } from '../../billing/checkout/metadata';
import { outcomeOf } from '../../billing/checkout/payments';
import { intentOf, readSession, type Session } from '../../billing/checkout/sessions';
import { idOf } from '../../billing/stripe-values';
import { Decimal } from '../../decimal';
import { badField, type BillingError, explain } from '../../errors';
import type { StripeClient } from '../../stripe/client';
import { StripeError } from '../../stripe/stripe-error';
import { SECOND_MS } from '../../time';
import { adopt } from '../balance/adopt';
import { readCreditOf } from '../balance/read-credit';
import { writeDueGrants } from '../balance/write-credit';
import { raise } from '../books/alerts';
import { openBook } from '../books/book';
import { openState, type State } from '../books/state';
import { inspect, transact } from '../books/transaction';
import { emptyWallet } from '../books/wallet';
import type { Ledger } from '../ledger';
import { checkMode, isFulfilled, PAYMENTS } from './payments';
import { signUp } from './sign-up';
import { addTopUp } from './top-up';

export interface Fulfilment {
	/** `waiting`: not completed or not paid yet. `ignored`: not a session of this ledger. */
	status: 'done' | 'failed' | 'waiting' | 'ignored';
	session_id: string;
	stripe_customer_id: string | null;
	plan: string | null;
	/** The credit that the session buys. */
	amount: string | null;
	currency: string | null;
	return_url: string | null;
}

interface Outcome {
	customer: string;
	payment?: string;
	isUnpaid?: boolean;
	fault?: BillingError;
}

const unlessStripe = (error: unknown) => {
	if (!(error instanceof StripeError)) throw error;
};

function alertOf({ alerts, now }: State, { id }: Session, { customer, fault }: Outcome) {
	if (!fault) return;
	const text = `${customer} completed a sign-up, and was not subscribed. Anything that they paid is in their credit.`;
	const alert = {
		key: `sign-up ${id}`,
		kind: 'sign_up_failed',
		text,
		fix: explain(fault),
		customer,
	};
	raise(alerts, { ...alert, severity: 'problem' }, now);
}

const record = (ledger: Ledger, stripe: StripeClient, session: Session, outcome: Outcome) =>
	transact(ledger, async (transaction) => {
		const { customer, payment, isUnpaid, fault } = outcome;
		const payments = await transaction.open(PAYMENTS);
		if (isFulfilled(payments, session)) return;
		const status = isUnpaid || fault ? 'failed' : 'done';
		payments.fulfilled[session.id] = { createdMs: session.created * SECOND_MS, customer, status };
		delete payments.waiting[session.id];
		if (isUnpaid) return;
		const state = await openState(transaction);
		const { now } = state;
		alertOf(state, session, outcome);
		if (session.metadata?.[PLAN]) await adopt(state, stripe, customer);
		if (!payment) return;
		const account = state.accounts.ensure(customer);
		const currency = session.currency!.toUpperCase();
		if (account.wallet?.currency !== currency) account.wallet = emptyWallet(currency);
		const amount = new Decimal(session.metadata![CREDIT]!);
		addTopUp(account.wallet, payments, { kind: 'top_up', payment, amount, now });
		if (customer !== idOf(session.customer ?? '')) payments.creditedTo[payment] = customer;
		// The customer is served whether or not these work now. The next run repeats them, and reports.
		await writeDueGrants(state, stripe, account).catch(unlessStripe);
		await readCreditOf(state, stripe, account).catch(unlessStripe);
	});

/** Gives nothing while the payment is under way. */
async function outcomeFor(ledger: Ledger, stripe: StripeClient, session: Session) {
	const customer = idOf(session.customer ?? '');
	const payment = session.payment_intent ? idOf(session.payment_intent) : undefined;
	const isSignUp = !!session.metadata?.[PLAN];
	if (!isSignUp && session.payment_status === 'paid') return { customer, payment };
	const intent = await intentOf(stripe, session);
	if (outcomeOf(intent) === 'failed') return { customer, isUnpaid: true };
	if (outcomeOf(intent) === 'waiting' || session.payment_status === 'unpaid') return undefined;
	const card = intent.payment_method ? idOf(intent.payment_method) : undefined;
	const signed = await signUp(ledger, stripe, session, card);
	return { ...signed, payment };
}

export async function fulfil(
	ledger: Ledger,
	stripe: StripeClient,
	session: Session,
): Promise<Fulfilment> {
	const { id, metadata } = session;
	const read = () =>
		inspect(ledger, async (transaction) => ({
			book: await openBook(transaction),
			payments: await transaction.open(PAYMENTS),
		}));
	let { book, payments } = await read();
	const isOurs = metadata?.[LEDGER] === book.id;
	const isComplete = isOurs && session.status === 'complete';
	if (isComplete && !isFulfilled(payments, session)) {
		checkMode(book, stripe);
		const outcome: Outcome | undefined = await outcomeFor(ledger, stripe, session);
		if (outcome) await record(ledger, stripe, session, outcome);
		({ book, payments } = await read());
	}
	const known = payments.fulfilled[id];
	const earlier = session.payment_status === 'unpaid' ? 'failed' : 'done';
	const open = session.status === 'expired' ? 'failed' : 'waiting';
	const status = known?.status ?? (isComplete && isFulfilled(payments, session) ? earlier : open);
	return {
		status: isOurs ? status : 'ignored',
		session_id: id,
		stripe_customer_id: known?.customer ?? (session.customer && idOf(session.customer)),
		plan: metadata?.[PLAN] ?? null,
		amount: metadata?.[CREDIT] ?? null,
		currency: session.currency?.toUpperCase() ?? null,
		return_url: (isOurs && metadata?.[RETURN_URL]) || null,
	};
}

/** Only the id is taken from the caller. All else is read from Stripe, so no event can be forged. */
export async function completeCheckout(ledger: Ledger, stripe: StripeClient, id: unknown) {
	if (typeof id !== 'string' || !/^cs_\w{1,250}$/.test(id)) {
		const fix = 'Give the ID of a Checkout session, which starts with cs_.';
		throw badField('The session', id, "is not a session's ID", fix);
	}
	return await fulfil(ledger, stripe, await readSession(stripe, id));
}
