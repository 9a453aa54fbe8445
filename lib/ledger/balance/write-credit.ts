// Makes Stripe's grants agree with the wallets. Each step is stored before it is sent.
import { LEDGER } from '../../billing/checkout/metadata';
import { drawnByGrant, drawsOf, expireGrant } from '../../billing/credits/balances';
import { scopeOf, writeGrant } from '../../billing/credits/grants';
import { removeWhere } from '../../collections';
import { Decimal, sum } from '../../decimal';
import { fromMinorUnits } from '../../pricing/currency';
import type { StripeClient } from '../../stripe/client';
import { MINUTE_MS } from '../../time';
import type { Account } from '../books/accounts';
import type { State } from '../books/state';
import type { Grant, Wallet } from '../books/wallet';
import { appliedTable } from '../invoicing/lines';
import { runningTab } from '../invoicing/standing';
import { awaitsInvoice, mayBeInvoicedEarly, noteGrant, readCredit } from './read-credit';

/** A grant pays an invoice only if it took effect by the period's end. */
const PERIOD_END_MARGIN_MS = 10 * MINUTE_MS;

const pricesOf = ({ now }: State, account: Account): string[] =>
	runningTab(account.tabs, now)?.items.map(({ price }) => price) ?? [];

/** Only the Spend Meter has one price that never changes, which a grant can name. */
export const grantPricesOf = (state: State, account: Account): string[] =>
	appliedTable(state).meter.layout === 'spendMeter' ? pricesOf(state, account) : [];

export async function writeDueGrants(state: State, stripe: StripeClient, account: Account) {
	const { customer, wallet } = account;
	for (const { purpose, name, amount } of [...(wallet?.toGrant ?? [])]) {
		const payer = { customer, currency: wallet!.currency };
		const { object } = await writeGrant(stripe, payer, purpose, new Decimal(amount), {
			name,
			category: 'paid',
			applicability_config: scopeOf(grantPricesOf(state, account)),
			metadata: { [LEDGER]: state.book.id },
		});
		noteGrant(state, wallet!, object);
	}
}

/** Picks the grants to replace: enough for what is taken back, and any that the prices have left. */
export function chooseExpiring(state: State, account: Account, wallet: Wallet): void {
	const isBusy = wallet.expiring.length > 0 || !wallet.readMs;
	if (isBusy || awaitsInvoice(account, state.now, PERIOD_END_MARGIN_MS)) return;
	const prices = pricesOf(state, account);
	const covers = (grant: Grant) => prices.every((id) => grant.prices?.includes(id) ?? true);
	const live = wallet.grants.filter(({ left, expiresMs }) => left !== '0' && !expiresMs);
	const chosen = live.filter((grant) => grant.isOwn && !covers(grant));
	for (const grant of live.filter(covers).sort((a, b) => b.createdMs - a.createdMs)) {
		if (sum(chosen.map(({ left }) => left)).lt(wallet.toTakeBack)) chosen.push(grant);
	}
	wallet.expiring = chosen.map(({ id }) => id);
}

/** What a grant had left is read after it has ended, when no invoice can change that any more. */
export async function expireChosen(state: State, stripe: StripeClient, account: Account) {
	const { customer, wallet } = account;
	if (!wallet || awaitsInvoice(account, state.now)) return;
	const isUnsure = account.tabs.some(({ periods }) => periods.some(mayBeInvoicedEarly));
	if (isUnsure && wallet.expiring.length > 0) await readCredit(state, stripe, account, wallet);
	for (const id of [...wallet.expiring]) {
		const raw = await expireGrant(stripe, id);
		const drawn = drawnByGrant(await drawsOf(stripe, customer)).get(id) ?? 0;
		const minor = raw.voided_at ? 0 : (raw.amount.monetary?.value ?? 0) - drawn;
		const freed = fromMinorUnits(minor, wallet.currency);
		const taken = Decimal.min(freed, wallet.toTakeBack);
		wallet.toTakeBack = new Decimal(wallet.toTakeBack).minus(taken).toFixed();
		if (freed.gt(taken)) {
			const amount = freed.minus(taken).toFixed();
			wallet.toGrant.push({ purpose: `rest:${id}`, name: 'Prepaid credit, carried over', amount });
		}
		removeWhere(wallet.expiring, (one) => one === id);
		noteGrant(state, wallet, raw, raw.amount.monetary?.value);
	}
}
