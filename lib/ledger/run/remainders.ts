// What is still owed after the meters goes on an invoice item, or on a closing invoice.
import { invoiceOnce, setInvoiceItem } from '../../billing/invoices/write';
import { failedAsGone } from '../../billing/subscriptions/find';
import { removeWhere } from '../../collections';
import { Decimal } from '../../decimal';
import { BillingError, explain } from '../../errors';
import { inParallel } from '../../in-parallel';
import { fromMinorUnits, roundToChargeable } from '../../pricing/currency';
import type { StripeClient } from '../../stripe/client';
import { HOUR_MS } from '../../time';
import { giveUp } from '../account/deleted';
import { inTime } from '../account/in-time';
import { awaitsAudit } from '../audit/audit';
import { refOf } from '../audit/invoices';
import { settleInWallet } from '../balance/remainder';
import type { Account, Adjustment, Closing, Tab } from '../books/accounts';
import { noteProblem, runIn } from '../books/book';
import { openState, type State } from '../books/state';
import { transact } from '../books/transaction';
import { addOwed, appliedTable, UNCHECKED } from '../invoicing/lines';
import { endOf } from '../invoicing/periods';
import { isRunning } from '../invoicing/route';
import type { Ledger } from '../ledger';
import { alertClosing } from './closing-alerts';
import { creditDraft, noteDraft } from './drafts';

/** Well within the day for which Stripe answers a repeated write with its first reply. */
const ROUND_MS = HOUR_MS;

const isWritten = ({ written, revision }: Adjustment) => written === revision;

/** Moves the whole minor units out of what is owed. */
function takeOwed(tab: Tab): Decimal {
	const amount = roundToChargeable(new Decimal(tab.owed), tab.currency);
	// Exactly half a unit would be rounded back and forth for ever.
	if (amount.minus(tab.owed).abs().eq(new Decimal(tab.owed).abs())) return new Decimal(0);
	addOwed(tab, amount.neg());
	return amount;
}

function adjust(tab: Tab, key: string): void {
	const amount = takeOwed(tab);
	if (amount.isZero()) return;
	const { periodEndMs } = tab;
	let open = tab.adjustments.find((one) => !one.isClosed && one.periodEndMs === periodEndMs);
	if (!open)
		tab.adjustments.push((open = { key, periodEndMs, amount: '0', revision: 0, written: 0 }));
	open.amount = amount.plus(open.amount).toFixed();
	open.revision++;
}

function close({ now }: State, tab: Tab, key: string): void {
	const amount = takeOwed(tab);
	if (!amount.isZero()) tab.closings.push({ key, amount: amount.toFixed(), createdMs: now });
}

function decide(state: State, tab: Tab, account: Account): void {
	if (tab.id === UNCHECKED || tab.waiting.length > 0 || !tab.adjustments.every(isWritten)) return;
	const key = `${state.book.id}-${state.transaction.newKey()}`;
	if (creditDraft(state, account, tab, key) || !settleInWallet(state, account, tab)) return;

	if (isRunning(tab, state.now)) {
		if (!tab.pricingPlan) return adjust(tab, key);
		// A pricing plan's invoice takes no items, so each period can get one invoice beside it.
		const isFirst = tab.closings.every(({ createdMs }) => createdMs < tab.periodStartMs);
		return isFirst ? close(state, tab, key) : undefined;
	}
	if (
		tab.periods.some(
			(period) => awaitsAudit(period) && (endOf(tab) < Infinity || period.endMs <= state.now),
		)
	)
		return;
	// No invoice of the subscription will take a pending item any more.
	const stranded = tab.adjustments.filter(({ isClosed }) => !isClosed);
	for (const adjustment of stranded) {
		addOwed(tab, adjustment.amount);
		Object.assign(adjustment, { amount: '0', revision: adjustment.revision + 1 });
	}
	if (stranded.length === 0) close(state, tab, key);
}

type Write = { tab: Tab; customer: string; name: string } & (
	{ adjustment: Adjustment } | { closing: Closing }
);

/** Records what came of a write, on the tab as it is by then. */
type Outcome = (tab: Tab, state: State) => void;

const abandon =
	(write: Write): Outcome =>
	(tab, state) => {
		const owner = { tab, customer: write.customer };
		const abandoned =
			'closing' in write
				? removeWhere(tab.closings, (one) => one.key === write.closing.key && !one.invoice)
				: removeWhere(
						tab.adjustments,
						(one) => one.key === write.adjustment.key && !isWritten(one),
					);
		for (const { amount } of abandoned) giveUp(state, owner, amount);
	};

async function perform(stripe: StripeClient, write: Write): Promise<Outcome> {
	const payer = { ...write.tab, customer: write.customer };
	if ('closing' in write) {
		const description = `${write.name}: usage that no earlier invoice covers`;
		const invoice = await invoiceOnce(stripe, payer, { ...write.closing, description });
		const ref = refOf(invoice, fromMinorUnits(invoice.subtotal, payer.currency));
		return (tab, state) => {
			const own = tab.closings.find((one) => one.key === write.closing.key && !one.invoice);
			if (!own) return;
			// Two runs can each have added the amount. The next invoice then takes one back.
			addOwed(tab, new Decimal(own.amount).minus(ref.amount));
			Object.assign(own, { amount: ref.amount, invoice: ref });
			alertClosing(state, tab, write.customer, ref);
		};
	}
	const { key, revision } = write.adjustment;
	const description = `${write.name}: free tokens, corrections and price differences`;
	const held = await setInvoiceItem(stripe, payer, { ...write.adjustment, description });
	return (tab, { now }) => {
		const own = tab.adjustments.find(
			(one) => one.key === key && one.revision === revision && !isWritten(one),
		);
		if (!own) return;
		addOwed(tab, new Decimal(own.amount).minus(held.amount));
		if (own.draft) noteDraft(tab, own.draft, held.invoice === own.draft);
		const isClosed = !held.id || !!held.invoice || !held.amount.eq(own.amount);
		Object.assign(own, {
			...held,
			amount: held.amount.toFixed(),
			written: revision,
			writtenMs: now,
			isClosed,
		});
	};
}

/** One round. Each amount is stored before it is sent, and is sent until Stripe has it. */
async function writeRound(ledger: Ledger, stripe: StripeClient, runId: string): Promise<boolean> {
	const writer = inTime(stripe, ledger.now() + ROUND_MS, ledger.now);
	const writes = await transact(ledger, async (transaction) => {
		const state = await openState(transaction);
		if (!state.book.tie) return [];
		const name = appliedTable(state).cardName;
		return state.accounts.tabs().flatMap(([tab, account]): Write[] => {
			const { customer } = account;
			decide(state, tab, account);
			return [
				...tab.adjustments
					.filter((one) => !isWritten(one))
					.map((adjustment) => ({ tab, customer, name, adjustment })),
				...tab.closings
					.filter(({ invoice }) => !invoice)
					.map((closing) => ({ tab, customer, name, closing })),
			];
		});
	});
	if (writes.length === 0) return false;
	const outcomes = await inParallel(writes, (write) =>
		perform(writer, write).catch(async (error: unknown) => {
			if (await failedAsGone(stripe, write.customer, error)) return abandon(write);
			if (error instanceof BillingError) return error;
			throw error;
		}),
	);
	await transact(ledger, async (transaction) => {
		const state = await openState(transaction);
		writes.forEach(({ tab: { id }, customer }, index) => {
			const [outcome, tab] = [outcomes[index]!, state.accounts.tab(customer, id)];
			if (outcome instanceof BillingError) {
				const problem = `An amount could not be put on an invoice, and the next run tries again. ${explain(outcome)}`;
				noteProblem(runIn(state.book, runId, state.now), problem);
			} else if (tab) outcome(tab, state);
		});
	});
	return outcomes.every((outcome) => !(outcome instanceof BillingError));
}

/** A stranded item is deleted in one round, and its amount is invoiced in the next. */
const ROUNDS = 3;

export async function invoiceRemainders(
	ledger: Ledger,
	stripe: StripeClient,
	runId: string,
): Promise<void> {
	for (let round = 0; round < ROUNDS && (await writeRound(ledger, stripe, runId)); round++);
}
