// A refund or a dispute takes back the part of a top-up that is not spent yet.
import { CREDIT, LEDGER, TOP_UP } from '../../billing/checkout/metadata';
import { listReversals, readPayment, type Reversal } from '../../billing/checkout/payments';
import { idOf } from '../../billing/stripe-values';
import { groupBy } from '../../collections';
import { Decimal, sum } from '../../decimal';
import { chargeableDigits, formatAmount, roundToChargeable } from '../../pricing/currency';
import type { StripeClient } from '../../stripe/client';
import { DAY_MS } from '../../time';
import { heldAmount, unspentOf } from '../balance/balance';
import type { Account } from '../books/accounts';
import { raise } from '../books/alerts';
import type { State } from '../books/state';
import { addMovement, type Wallet } from '../books/wallet';
import { HISTORY_RETENTION_MS } from '../limits';
import type { Payments, Reversed } from './payments';

/** `later`: it is a top-up that has not been credited yet. */
async function topUpOf(state: State, stripe: StripeClient, payments: Payments, id: string) {
	const { metadata, customer: payer, amount } = await readPayment(stripe, id);
	if (metadata[LEDGER] !== state.book.id || !payer) return undefined;
	const customer = payments.creditedTo[id] ?? idOf(payer);
	const charging = state.accounts.get(customer)?.wallet?.charging;
	if (charging && charging.key === metadata[TOP_UP]) return 'later';
	return {
		customer,
		credit: metadata[CREDIT]!,
		paidMinor: amount,
		parts: {},
		share: '0',
		taken: '0',
	};
}

function takeBack(state: State, account: Account, wallet: Wallet, wanted: Decimal): Decimal {
	const unspent = unspentOf(state, account, wallet).minus(
		heldAmount(state.holds, account.customer),
	);
	const amount = Decimal.min(wanted, Decimal.max(0, unspent)).toDecimalPlaces(
		chargeableDigits(wallet.currency),
		Decimal.ROUND_DOWN,
	);
	wallet.toTakeBack = amount.plus(wallet.toTakeBack).toFixed();
	return amount;
}

function apply(state: State, payment: string, topUp: Reversed, listed: Reversal[]): void {
	const { alerts, accounts, now, transaction } = state;
	const account = accounts.get(topUp.customer);
	const changed = listed.filter(({ id, minorUnits }) => (topUp.parts[id] ?? 0) !== minorUnits);
	if (!account?.wallet || changed.length === 0) return;
	const { customer, wallet } = account;
	const { currency } = wallet;
	for (const { id, minorUnits } of changed) topUp.parts[id] = minorUnits;
	const fraction = Decimal.min(1, sum(Object.values(topUp.parts)).div(topUp.paidMinor));
	const share = roundToChargeable(fraction.times(topUp.credit), currency);
	const more = share.minus(topUp.share);
	const taken = more.gt(0)
		? takeBack(state, account, wallet, more)
		: Decimal.min(0, share.minus(topUp.taken));
	Object.assign(topUp, { share: share.toFixed(), taken: taken.plus(topUp.taken).toFixed() });
	if (taken.lt(0)) {
		const purpose = `restored:${payment}:${transaction.newKey()}`;
		wallet.toGrant.push({
			purpose,
			name: 'Prepaid credit, restored',
			amount: taken.neg().toFixed(),
		});
	}
	if (!taken.isZero()) {
		const kind = taken.gt(0) ? 'taken_back' : 'given_back';
		addMovement(wallet, { timeMs: now, kind, amount: taken.neg().toFixed() });
	}
	const isDisputed = changed.some(({ kind, minorUnits }) => kind === 'dispute' && minorUnits > 0);
	if (isDisputed && wallet.automatic) wallet.automatic.stoppedBy = 'dispute';

	const money = (amount: Decimal) => `${formatAmount(amount.abs(), currency)} ${currency}`;
	const spent = more.minus(taken);
	const isLoss = more.gt(0) && spent.gt(0);
	const text = more.gt(0)
		? `${money(more)} of the top-up ${payment} of ${customer} was ${isDisputed ? 'disputed' : 'refunded'}, and ${money(taken)} was taken off their balance.`
		: `A refund of the top-up ${payment} failed or its dispute was won, and ${customer} has ${money(taken)} back in their balance.`;
	const advice = [
		isLoss &&
			`The other ${money(spent)} was spent already, and is not charged again. A void of that usage would give it back as credit too.`,
		isDisputed && 'Answer the dispute in Stripe.',
	];
	raise(
		alerts,
		{
			key: `reversal ${changed.map(({ id, minorUnits }) => `${id} ${minorUnits}`)}`,
			kind: 'top_up_reversed',
			severity: isLoss || isDisputed ? 'problem' : 'notice',
			...{ text, fix: advice.filter(Boolean).join(' '), customer, currency },
			amount: more.abs().toFixed(),
		},
		now,
	);
}

export async function applyReversals(state: State, stripe: StripeClient, payments: Payments) {
	const { reversed, reversalsReadMs } = payments;
	if (!reversalsReadMs) return;
	const waiting = new Set(Object.values(payments.waiting));
	const all = await listReversals(stripe, reversalsReadMs);
	for (const [id, listed] of groupBy(all, ({ payment }) => payment)) {
		if (waiting.has(id)) continue;
		const topUp = id in reversed ? reversed[id]!.topUp : await topUpOf(state, stripe, payments, id);
		if (topUp === 'later') continue;
		reversed[id] = { listedMs: state.now, topUp };
		if (topUp) apply(state, id, topUp, listed);
	}
	for (const [id, { listedMs, topUp }] of Object.entries(reversed)) {
		if (listedMs < state.now - (topUp ? HISTORY_RETENTION_MS : DAY_MS)) delete reversed[id];
	}
	payments.reversalsReadMs = state.now;
}
