// Credit pays metered lines only. So what no meter can carry is settled in a prepaid customer's
// wallet, and only what that cannot cover goes on an invoice.
import { Decimal } from '../../decimal';
import { chargeableDigits } from '../../pricing/currency';
import { DAY_MS, HOUR_MS } from '../../time';
import type { Account, Tab } from '../books/accounts';
import type { State } from '../books/state';
import type { Wallet } from '../books/wallet';
import { addOwed } from '../invoicing/lines';
import { clockOf, endOf } from '../invoicing/periods';
import { isRunning } from '../invoicing/route';
import { isPrepaid, unspentOf } from './balance';

const LAST_HOURS_MS = 6 * HOUR_MS;

/**
 * The balance has a correction at once. Stripe allows a customer 100 unused grants, so it gets them
 * once a day, and without delay when the invoice is near.
 */
function giveBack({ now, book, transaction }: State, tab: Tab, wallet: Wallet, amount: Decimal) {
	const isNearEnd = Math.min(tab.periodEndMs, endOf(tab)) - clockOf(tab, now) <= LAST_HOURS_MS;
	if (!isNearEnd && now - (wallet.returnedMs ?? 0) < DAY_MS) return;
	const purpose = `correction:${book.id}-${transaction.newKey()}`;
	wallet.toGrant.push({ purpose, name: 'Corrections and free tokens', amount: amount.toFixed() });
	wallet.returnedMs = now;
	addOwed(tab, amount);
}

/** What was overspent waits on an invoice item. After a top-up, the credit pays it instead. */
function withdrawItem(state: State, account: Account, tab: Tab, wallet: Wallet): boolean {
	const item = tab.adjustments.find(
		({ isClosed, amount }) => !isClosed && new Decimal(amount).gt(0),
	);
	if (!item || !isRunning(tab, state.now) || unspentOf(state, account, wallet).isZero())
		return false;
	addOwed(tab, item.amount);
	Object.assign(item, { amount: '0', revision: item.revision + 1 });
	return true;
}

/** Says whether the tab owes something that must be invoiced as any other customer's would. */
export function settleInWallet(state: State, account: Account, tab: Tab): boolean {
	const { wallet } = account;
	if (wallet?.currency !== tab.currency) return true;
	// Credit that is left from a prepaid time still pays for usage, but gets no more.
	if (!isPrepaid(tab) && (!wallet.readMs || new Decimal(tab.owed).lte(0))) return true;
	if (!wallet.readMs) return false;
	if (withdrawItem(state, account, tab, wallet)) return false;
	const whole = (amount: Decimal) =>
		amount.toDecimalPlaces(chargeableDigits(tab.currency), Decimal.ROUND_DOWN);
	const owed = new Decimal(tab.owed);
	if (owed.lt(0)) {
		if (!whole(owed).isZero()) giveBack(state, tab, wallet, whole(owed).neg());
		return false;
	}
	if (owed.isZero()) return true;
	addOwed(tab, owed.neg());
	const unspent = unspentOf(state, account, wallet);
	const taken = whole(Decimal.min(owed, unspent));
	addOwed(tab, owed.minus(taken));
	wallet.toTakeBack = taken.plus(wallet.toTakeBack).toFixed();
	return owed.gt(unspent);
}
