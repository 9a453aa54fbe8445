import { liveBalance } from '../../../ledger/balance/limits';
import { positionOf } from '../../../ledger/balance/position';
import { createSignUpLink, createTopUpLink } from '../../../ledger/payments/links';
import { setPrepaid as set } from '../../../ledger/payments/make-prepaid';
import { formatMinute } from '../../calendar';
import { formatMoney } from '../../format';
import { isolated } from '../../page/parts';
import { createStatementLink } from '../../statement/link';
import { nameOf } from '../pick-customer';
import { type Fields, stripeOf } from '../visit';
import type { Action, Question } from './action';

const STATEMENT_HOURS = 7 * 24;

/** A Stripe ID is taken as one under either name. */
const forCustomer = ({ customer, ...fields }: Fields) => ({ ...fields, customer_ref: customer });

const outcomeOf = (label: string, { url, expires_at }: { url: string; expires_at: string }) => ({
	text: `Send this link to the customer. It works until ${formatMinute(Date.parse(expires_at))}.`,
	link: { url, label },
});

export const signUpLink: Action = {
	name: 'Sign-up link',

	async perform(visit, fields) {
		const order = { ...forCustomer(fields), monthly_fee: fields.amount };
		const link = await createSignUpLink(visit.ledger, stripeOf(visit), visit, order);
		return outcomeOf('Sign-up link', link);
	},
};

export const topUpLink: Action = {
	name: 'Top-up link',

	async perform(visit, fields) {
		const link = await createTopUpLink(visit.ledger, stripeOf(visit), visit, forCustomer(fields));
		return outcomeOf('Top-up link', link);
	},
};

export const statementLink: Action = {
	name: 'Statement link',

	async perform(visit, fields) {
		const order = { ...forCustomer(fields), valid_hours: STATEMENT_HOURS };
		return outcomeOf('Statement', await createStatementLink(visit.ledger, visit, order));
	},
};

export const setPrepaid: Action = {
	name: 'Prepaid',

	async ask(visit, { customer = '', prepaid }) {
		const position = await positionOf(visit.ledger, customer);
		const { tables } = position.state;
		const balance = formatMoney(liveBalance(position), tables.bookOf(tables.latest).currency);
		const facts: Question['facts'] = [
			['Customer', isolated(await nameOf(visit, customer))],
			['Credit less unpaid usage', balance],
		];
		return prepaid === 'true'
			? {
					title: 'Make this customer prepaid?',
					facts,
					text: "The check refuses them unless their credit covers their usage, including this period's so far.",
					confirm: 'Make prepaid',
				}
			: {
					title: 'Stop prepayment?',
					facts,
					text: 'The check serves them without credit. Credit that is left pays their next invoices.',
					confirm: 'Stop prepayment',
				};
	},

	async perform(visit, { customer = '', prepaid }) {
		await set(visit.ledger, stripeOf(visit), customer, prepaid === 'true');
		const name = await nameOf(visit, customer);
		return { text: `${name} is ${prepaid === 'true' ? 'now' : 'no longer'} prepaid.` };
	},
};
