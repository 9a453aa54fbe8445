import { Decimal } from '../../decimal';
import { formatAmount } from '../../pricing/currency';
import type { Account } from '../books/accounts';
import { type Alert, setAlerts } from '../books/alerts';
import type { State } from '../books/state';
import { balanceOf, heldAmount, prepaidTab } from './balance';
import { TERMS } from './terms';

const LOW_SHARE = '0.2';

/** The text can go to the customer as it is. It is told once when low, and once more when used up. */
function alertFor(state: State, account: Account, lowBalance?: string): Alert[] {
	const { customer, wallet } = account;
	if (!wallet?.readMs || !prepaidTab(account, state.now)) return [];
	const { currency, movements, grants } = wallet;
	const last = movements.findLast(({ kind }) => kind.endsWith('top_up'));
	const lastAmount = last?.amount ?? Decimal.max(0, ...grants.map(({ left }) => left));
	const balance = balanceOf(state, account).minus(heldAmount(state.holds, customer));
	if (balance.gt(lowBalance ?? new Decimal(lastAmount).times(LOW_SHARE))) return [];
	const isEmpty = balance.lte(0);
	return [
		{
			key: `balance ${customer} ${last?.timeMs ?? 0}`,
			kind: 'low_balance',
			severity: 'notice',
			text: `The prepaid balance of ${customer} is ${isEmpty ? 'used up' : `down to ${formatAmount(balance, currency)} ${currency}`}.`,
			fix: isEmpty ? 'Calls are refused until it is topped up.' : 'Top it up to avoid a pause.',
			...{ customer, amount: balance.toFixed(), currency, level: Number(isEmpty) },
		},
	];
}

export async function alertLowBalances(state: State): Promise<void> {
	const prepaid = state.accounts.all().filter(({ wallet }) => wallet);
	const { lowBalance } = prepaid.length > 0 ? await state.transaction.open(TERMS) : {};
	const alerts = prepaid.flatMap((account) => alertFor(state, account, lowBalance));
	setAlerts(state.alerts, 'low_balance', alerts, state.now);
}
