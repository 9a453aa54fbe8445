import type { Tab } from '../../../ledger/books/accounts';
import { type Contact, isStripeCustomer } from '../../../ledger/books/directory';
import { hasNoCard } from '../../../ledger/manage/payment-alerts';
import { count } from '../../../wording';
import { formatDay } from '../../calendar';
import { formatMoney } from '../../format';
import { button, input } from '../../page/controls';
import { markup, type Part } from '../../page/markup';
import { card, facts, fold } from '../../page/parts';
import { form } from '../form';
import { describeIncluded, isGeneral } from '../included';
import type { Visit } from '../visit';
import type { Shown } from './shown';

const termInputs = (currency: string, tab?: Tab): Part => [
	input(`Monthly fee (${currency})`, 'fee', {
		type: 'decimal',
		placeholder: 'None',
		value: tab?.fee,
	}),
	input('Included tokens per price', 'included', {
		type: 'number',
		placeholder: 'None',
		value: tab?.included.findLast(isGeneral)?.tokens || undefined,
	}),
];

const INCLUDED_HINT = markup`<p>Each model and token type gives the included tokens on its own, every month.</p>`;

function paidBy(tab: Tab, contact?: Contact): string {
	const { method, daysUntilDue = 0 } = tab.collection;
	if (method === 'send_invoice') return `Emailed invoice, due in ${count(daysUntilDue, 'day')}`;
	return hasNoCard(tab, contact) ? 'No card is saved' : 'Saved card';
}

export function planCard(
	visit: Visit,
	{ customer, currency }: Shown,
	tab?: Tab,
	contact?: Contact,
): Part {
	if (!isStripeCustomer(customer)) return false;
	if (!tab) {
		const days = input('Or email invoices, due in days', 'days', {
			type: 'number',
			placeholder: 'Charge their card',
		});
		return card('Subscribe', [
			markup`<p>Usage is billed at your saved prices, and invoiced monthly. With the fields empty, they pay as they go.</p>`,
			form(visit, 'subscribe', { customer }, [
				termInputs(currency),
				days,
				button('Subscribe', 'primary'),
			]),
			INCLUDED_HINT,
		]);
	}
	return card('Plan', [
		facts([
			['Monthly fee', tab.fee ? formatMoney(tab.fee, currency) : 'None'],
			['Included tokens', describeIncluded(tab.included)],
			['Paid by', paidBy(tab, contact)],
			['Since', formatDay(tab.startedMs)],
			tab.status === 'trialing' && !!tab.trialEndMs && ['Trial ends', formatDay(tab.trialEndMs)],
			!!tab.cancelAtMs && ['Ends', formatDay(tab.cancelAtMs)],
		]),
		!tab.pricingPlan &&
			fold('Change plan', [
				form(visit, 'changePlan', { customer }, [termInputs(currency, tab), button('Change plan')]),
				INCLUDED_HINT,
			]),
	]);
}
