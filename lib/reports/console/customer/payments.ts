import { isPrepaid } from '../../../ledger/balance/balance';
import { liveBalance } from '../../../ledger/balance/limits';
import { positionOf } from '../../../ledger/balance/position';
import type { AutomaticTopUp } from '../../../ledger/books/wallet';
import { runningTab } from '../../../ledger/invoicing/standing';
import { formatMoney } from '../../format';
import { button, input, select } from '../../page/controls';
import { type Markup, markup, type Part } from '../../page/markup';
import { card, facts } from '../../page/parts';
import { form } from '../form';
import type { Fields, Visit } from '../visit';
import type { Shown } from './shown';

/** `fixed` names the customer. Without one, the form asks for your name for them. */
export const signUpForm = (visit: Visit, fixed: Fields): Markup =>
	form(visit, 'signUpLink', fixed, [
		!fixed.customer && input('Your name for them', 'customer', { isRequired: true }),
		select('Plan to sign up for', 'plan', [
			['prepaid', 'Prepaid'],
			['payAsYouGo', 'Pay as you go'],
			['flatFee', 'Monthly fee'],
		]),
		input('First top-up, or fee', 'amount', { type: 'decimal', placeholder: 'e.g. 10' }),
		button('Make a sign-up link'),
	]);

function automaticOf(automatic: AutomaticTopUp | undefined, currency: string): string {
	if (!automatic) return 'Off';
	if (automatic.stoppedBy) return `Stopped after a ${automatic.stoppedBy}`;
	const money = (amount: string) => formatMoney(amount, currency);
	return `${money(automatic.amount)} at ${money(automatic.threshold)}, up to ${money(automatic.dailyCap)} a day`;
}

export async function paymentsCard(
	visit: Visit,
	{ customer, account, currency }: Shown,
): Promise<Part> {
	const tab = runningTab(account?.tabs, visit.ledger.now());
	const prepaid = !!tab && isPrepaid(tab);
	const balance =
		(prepaid || !!account?.wallet) && liveBalance(await positionOf(visit.ledger, customer));
	const amount = input(`Top-up in ${currency}`, 'amount', { type: 'decimal', isRequired: true });
	return card('Payments and statement', [
		balance &&
			facts([
				['Balance', formatMoney(balance, currency)],
				['Automatic top-up', automaticOf(account?.wallet?.automatic, currency)],
			]),
		!tab && signUpForm(visit, { customer }),
		prepaid && form(visit, 'topUpLink', { customer }, [amount, button('Make a top-up link')]),
		markup`<div class="actions">${form(visit, 'statementLink', { customer }, button('Make a statement link'))}
			${!!tab && form(visit, 'setPrepaid', { customer, prepaid: String(!prepaid) }, button(prepaid ? 'Stop prepayment' : 'Make prepaid', 'quiet'))}</div>`,
	]);
}
