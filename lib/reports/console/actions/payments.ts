import { createSignUpLink, createTopUpLink } from '../../../ledger/payments/links';
import { setPrepaid } from '../../../ledger/payments/make-prepaid';
import { formatMinute } from '../../calendar';
import { createStatementLink } from '../../statement/link';
import { type Fields, stripeOf } from '../visit';
import type { Action } from './action';

const STATEMENT_HOURS = 7 * 24;

/** A Stripe ID is taken as one under either name. */
const forCustomer = ({ customer, ...fields }: Fields) => ({ ...fields, customer_ref: customer });

const outcomeOf = (label: string, { url, expires_at }: { url: string; expires_at: string }) => ({
	text: `Send this link to the customer. It works until ${formatMinute(Date.parse(expires_at))}.`,
	link: { url, label },
});

export const PAYMENT_ACTIONS: Record<string, Action> = {
	signUpLink: {
		name: 'Sign-up link',
		perform: async (visit, fields) => {
			const order = { ...forCustomer(fields), monthly_fee: fields.amount };
			return outcomeOf(
				'Sign-up link',
				await createSignUpLink(visit.ledger, stripeOf(visit), visit, order),
			);
		},
	},
	topUpLink: {
		name: 'Top-up link',
		perform: async (visit, fields) =>
			outcomeOf(
				'Top-up link',
				await createTopUpLink(visit.ledger, stripeOf(visit), visit, forCustomer(fields)),
			),
	},
	statementLink: {
		name: 'Statement link',
		perform: async (visit, fields) => {
			const order = { ...forCustomer(fields), valid_hours: STATEMENT_HOURS };
			return outcomeOf('Statement', await createStatementLink(visit.ledger, visit, order));
		},
	},
	setPrepaid: {
		name: 'Prepaid',
		ask: async (_, { customer = '', prepaid }) => ({
			title: prepaid === 'true' ? 'Make this customer prepaid?' : 'Stop prepayment?',
			facts: [['Customer', customer]],
			text:
				prepaid === 'true'
					? "The check refuses them unless their credit covers their usage, including this period's so far."
					: 'The check serves them without credit. Credit that is left pays their next invoices.',
			confirm: prepaid === 'true' ? 'Make prepaid' : 'Stop prepayment',
		}),
		perform: async (visit, { customer = '', prepaid }) => {
			await setPrepaid(visit.ledger, stripeOf(visit), customer, prepaid === 'true');
			return { text: `${customer} is ${prepaid === 'true' ? 'now' : 'no longer'} prepaid.` };
		},
	},
};
