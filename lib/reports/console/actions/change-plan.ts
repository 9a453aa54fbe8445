import { flatFee } from '../../../billing/subscriptions/items';
import { openAccount } from '../../../ledger/books/account-pages';
import { inspect } from '../../../ledger/books/transaction';
import { runningTab } from '../../../ledger/invoicing/standing';
import { changePlan as change, previewPlanChange } from '../../../ledger/manage/change-plan';
import { count } from '../../../wording';
import { formatMoney } from '../../format';
import { describeIncluded, isGeneral } from '../included';
import { nameOf } from '../pick-customer';
import { type Fields, stripeOf, type Visit } from '../visit';
import type { Action } from './action';

/** The form has one allowance, for every price. Those for single models stay, and come after it. */
async function changeOf({ ledger }: Visit, { customer = '', fee, included }: Fields) {
	const account = await inspect(ledger, (transaction) => openAccount(transaction, customer));
	const before = runningTab(account?.tabs, ledger.now())?.included ?? [];
	const kept = before.slice(before.findLastIndex(isGeneral) + 1);
	const rules = kept.map(({ tokens, model, tokenType }) => ({
		quantity: tokens,
		model,
		type: tokenType,
	}));
	return {
		before,
		request: {
			customer,
			fee: fee || '0',
			included: [...(included ? [{ quantity: included }] : []), ...rules],
		},
	};
}

export const changePlan: Action = {
	name: 'Change plan',

	async ask(visit, fields) {
		const { before, request } = await changeOf(visit, fields);
		const { order, subscription, isNewFee, due, dueAfter } = await previewPlanChange(
			visit.ledger,
			stripeOf(visit),
			request,
		);
		const money = (amount: Parameters<typeof formatMoney>[0]) =>
			formatMoney(amount, subscription.currency);
		const shift = (from: string, to: string) =>
			from === to ? `${to}, as before` : `${from} → ${to}`;
		return {
			title: `Change the plan of ${await nameOf(visit, order.customer)}?`,
			facts: [
				['Monthly fee', shift(money(flatFee(subscription)), money(order.fee))],
				['Included tokens', shift(describeIncluded(before), describeIncluded(order.included))],
				['Usage this period', shift(money(due), money(dueAfter))],
			],
			text: `The subscription keeps its period and its usage. ${isNewFee ? 'Stripe prorates the fee on the next invoice. ' : ''}Included tokens hold for the whole of this period.`,
			confirm: 'Change the plan',
		};
	},

	async perform(visit, fields) {
		const plan = await change(
			visit.ledger,
			stripeOf(visit),
			(await changeOf(visit, fields)).request,
		);
		const name = await nameOf(visit, plan.stripe_customer_id);
		const fee = formatMoney(plan.flat_fee, plan.currency);
		return {
			text: `${name} now has a monthly fee of ${fee} and ${count(plan.included_tokens, 'included token')}.`,
			startsRun: true,
		};
	},
};
