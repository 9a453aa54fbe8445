import { quote } from '../../../errors';
import { getCustomerUsage } from '../../../ledger/customer-usage';
import { findCustomerRows } from '../../../ledger/customers';
import * as settings from '../../../ledger/manage/settings';
import { count } from '../../../wording';
import { formatMoney } from '../../format';
import { isolated } from '../../page/parts';
import { describeBudget } from '../budget';
import { nameOf, pickCustomer } from '../pick-customer';
import type { Action } from './action';
import { readHeldGroup, worthOf } from './held';

export const mapName: Action = {
	name: 'Map a gateway name',

	async ask(visit, fields) {
		const name = settings.readGatewayName(fields.name);
		const [payer, held, rows] = await Promise.all([
			pickCustomer(visit, fields.customer),
			readHeldGroup(visit, `no_customer ${name}`),
			findCustomerRows(visit.ledger, name),
		]);
		const before = rows.find(
			(row) => row.stripe_customer_id && row.stripe_customer_id !== payer.id,
		);
		return {
			title: `Bill this name's usage to ${payer.name}?`,
			facts: [
				['Gateway name', isolated(name)],
				['Stripe customer', payer.id],
				!!before && ['Until now', isolated(await nameOf(visit, before.stripe_customer_id))],
				['Held usage', held ? worthOf(held) : 'None'],
			],
			text: 'All usage under this name that is not billed yet goes to this customer, now and in future.',
			confirm: 'Map the name',
			fixed: { customer: payer.id, payer: payer.name },
		};
	},

	async perform({ ledger }, { name, customer, payer }) {
		await settings.mapName(ledger, name, customer);
		return { text: `Usage under the name ${quote(name)} is billed to ${payer}.`, startsRun: true };
	},
};

export const unmapName: Action = {
	name: 'Remove a gateway name',

	async perform({ ledger }, { name }) {
		await settings.mapName(ledger, name, '');
		return { text: `Usage under the name ${quote(name)} is held until the name is mapped again.` };
	},
};

export const setBudget: Action = {
	name: 'Set a budget',

	async perform(visit, { customer, ...limits }) {
		const set = await settings.setBudget(visit.ledger, customer, limits);
		const budget = describeBudget(set, set.currency);
		const name = await nameOf(visit, set.customer);
		const text = budget ? `${name} has a budget of ${budget}.` : `${name} has no budget.`;
		// The run ends or raises the alerts about it.
		return { text, startsRun: true };
	},
};

export const markFree: Action = {
	name: 'Mark as free',

	async ask(visit, { customer = '', free }) {
		const name = await nameOf(visit, customer);
		const {
			amount,
			cost,
			currency,
			held,
			subscription_id: subscription,
		} = await getCustomerUsage(visit.ledger, customer);
		const freed = held.filter(
			({ cause }) => cause === 'no_subscription' || cause === 'no_customer',
		);
		const worth = freed.map(
			(one) =>
				count(one.records, 'record') +
				(one.amount && one.currency ? `, worth ${formatMoney(one.amount, one.currency)}` : ''),
		);
		const soFar = currency
			? `${formatMoney(amount, currency)} billed, at a cost of ${formatMoney(cost, currency)}`
			: 'None';
		return free === 'true'
			? {
					title: `Mark ${name} as free?`,
					facts: [
						['Usage this period', soFar],
						['Held usage', worth.join('; ') || 'None'],
					],
					text: `Their held and future usage counts as a cost in your margins, and goes on no invoice. What is billed already stays billed${subscription ? ', and so does any monthly fee' : ''}.`,
					confirm: 'Mark as free',
				}
			: {
					title: `Charge ${name} again?`,
					facts: [['Usage this period', soFar]],
					text: `Usage that no run has taken yet is ${subscription ? 'billed' : 'held until they are subscribed'}. What was free stays free.`,
					confirm: 'Charge again',
				};
	},

	async perform(visit, { customer, free }) {
		const isFree = free === 'true';
		await settings.markFree(visit.ledger, customer, isFree);
		const name = await nameOf(visit, customer);
		return {
			text: `${name} is ${isFree ? 'free of charge' : 'charged again'}.`,
			startsRun: isFree,
		};
	},
};
