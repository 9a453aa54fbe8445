// Top-ups from the saved card. A run decides one and stores that, and only then charges it.
import { chargeOnce, findCharge, outcomeOf } from '../../billing/checkout/payments';
import { parseAmount } from '../../billing/amounts';
import type { Json } from '../../collections';
import { Decimal, sum } from '../../decimal';
import { badField } from '../../errors';
import { formatAmount } from '../../pricing/currency';
import type { StripeClient } from '../../stripe/client';
import { isBlank } from '../../tables';
import { startOfDay } from '../../time';
import { balanceOf, heldAmount, prepaidTab } from '../balance/balance';
import { customerNamedIn } from '../balance/check-request';
import { identify } from '../balance/identity';
import { walletOf } from '../balance/read-credit';
import { TERMS } from '../balance/terms';
import type { Account } from '../books/accounts';
import { raise } from '../books/alerts';
import { openState, type State } from '../books/state';
import { transact } from '../books/transaction';
import type { AutomaticTopUp, Wallet } from '../books/wallet';
import type { Ledger } from '../ledger';
import { notPrepaid, parsePayment } from './links';
import { PAYMENTS } from './payments';
import { addTopUp } from './top-up';

function readAutomatic(fields: Json, currency: string): AutomaticTopUp {
	const amount = parsePayment(fields.amount, 'amount', currency);
	const threshold = parseAmount(fields.threshold, 'threshold', currency);
	const cap = isBlank(fields.daily_cap)
		? amount
		: parseAmount(fields.daily_cap, 'daily_cap', currency);
	if (cap.lt(amount)) {
		throw badField(
			'daily_cap',
			fields.daily_cap,
			'is less than one top-up',
			`Use ${amount} or more.`,
		);
	}
	return { threshold: threshold.toFixed(), amount: amount.toFixed(), dailyCap: cap.toFixed() };
}

export const describeAutomatic = (automatic?: AutomaticTopUp) =>
	automatic
		? {
				amount: automatic.amount,
				threshold: automatic.threshold,
				daily_cap: automatic.dailyCap,
				stopped_by: automatic.stoppedBy ?? null,
			}
		: null;

/** `fields`: the customer, and `amount`, `threshold` and `daily_cap`, or `enabled: false`. */
export async function setAutomaticTopUp(ledger: Ledger, fields: Json) {
	const name = customerNamedIn(fields);
	const { customer } = await identify(ledger, name);
	return await transact(ledger, async (transaction) => {
		const state = await openState(transaction);
		const account = state.accounts.get(customer);
		const wallet = account && walletOf(state, account);
		if (!wallet) throw notPrepaid(name);
		const isOff = String(fields.enabled) === 'false';
		wallet.automatic = isOff ? undefined : readAutomatic(fields, wallet.currency);
		return { stripe_customer_id: customer, automatic_top_up: describeAutomatic(wallet.automatic) };
	});
}

const isOn = ({ now }: State, account: Account, { automatic }: Wallet) =>
	!!automatic && !automatic.stoppedBy && !!prepaidTab(account, now);

export function decideTopUp(state: State, account: Account, wallet: Wallet): void {
	const { automatic, movements } = wallet;
	if (!automatic || wallet.charging || !wallet.readMs || !isOn(state, account, wallet)) return;
	const balance = balanceOf(state, account).minus(heldAmount(state.holds, account.customer));
	const today = movements.filter(
		({ kind, timeMs }) => kind === 'automatic_top_up' && timeMs >= startOfDay(state.now),
	);
	const total = sum([automatic.amount, ...today.map(({ amount }) => amount)]);
	if (balance.gt(automatic.threshold) || total.gt(automatic.dailyCap)) return;
	const key = `${state.book.id}-${state.transaction.newKey()}`;
	wallet.charging = { key, amount: automatic.amount };
}

function stop({ alerts, now }: State, { customer }: Account, wallet: Wallet, key: string): void {
	if (!wallet.automatic || wallet.automatic.stoppedBy) return;
	wallet.automatic.stoppedBy = 'decline';
	const {
		currency,
		automatic: { amount },
	} = wallet;
	raise(
		alerts,
		{
			key: `top-up ${key}`,
			kind: 'top_up_declined',
			severity: 'notice',
			text: `An automatic top-up of ${formatAmount(new Decimal(amount), currency)} ${currency} could not be charged to the card of ${customer}, so automatic top-ups have stopped.`,
			fix: 'They can save another card and turn them on again, both from their statement.',
			...{ customer, amount, currency },
		},
		now,
	);
}

export async function chargeTopUp(state: State, stripe: StripeClient, account: Account) {
	const { customer, wallet } = account;
	if (!wallet?.charging) return;
	const { transaction, book, tables, now } = state;
	const { key } = wallet.charging;
	const amount = new Decimal(wallet.charging.amount);
	// Someone who has opted out since is not charged, and gets what an earlier attempt did charge.
	const payment = isOn(state, account, wallet)
		? await chargeOnce(stripe, {
				...{ key, customer, amount, currency: wallet.currency, ledgerId: book.id },
				paymentMethod: prepaidTab(account, now)?.collection.paymentMethod,
				description: `Automatic top-up for ${tables.latest.cardName}`,
				automaticTax: (await transaction.open(TERMS)).automaticTax,
			})
		: await findCharge(stripe, customer, key);
	const outcome = payment ? outcomeOf(payment) : 'failed';
	if (outcome === 'waiting') return;
	const payments = await transaction.open(PAYMENTS);
	wallet.charging = undefined;
	if (!payment || outcome === 'failed') return stop(state, account, wallet, key);
	addTopUp(wallet, payments, { kind: 'automatic_top_up', payment: payment.id, amount, now });
}
