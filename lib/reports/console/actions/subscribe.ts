import { findCustomerRows } from '../../../ledger/customers';
import { releaseHeld } from '../../../ledger/held';
import type { Ledger } from '../../../ledger/ledger';
import {
	type PlanRequest,
	readOffer,
	readOrder,
	subscribeCustomer,
} from '../../../ledger/manage/plans';
import { count } from '../../../wording';
import { formatMoney } from '../../format';
import { describeIncluded } from '../included';
import { pickCustomer } from '../pick-customer';
import { type Fields, stripeOf } from '../visit';
import type { Action } from './action';
import { readHeldGroup, worthOf } from './held';

const requestOf = ({ customer, fee, included, days }: Fields): PlanRequest => ({
	customer,
	fee,
	included: included ? [{ quantity: included }] : [],
	daysUntilDue: days,
});

/** The subscription stands by then, so more usage than was agreed to is a note, and no failure. */
async function billHeld(ledger: Ledger, customer: string, records: number): Promise<string[]> {
	const group = `no_subscription ${customer}`;
	if (((await readHeldGroup({ ledger }, group))?.held?.records ?? 0) > records) {
		return ['More of their usage was held since you were asked, so decide on it again.'];
	}
	await releaseHeld(ledger, { group, decision: 'bill_now' }, records);
	return [];
}

export const subscribe: Required<Action> = {
	name: 'Subscribe',

	async ask(visit, fields) {
		const { id, name, contact } = await pickCustomer(visit, fields.customer);
		const offer = await readOffer(visit.ledger, stripeOf(visit));
		const { fee, included, daysUntilDue } = readOrder(
			requestOf({ ...fields, customer: id }),
			offer,
		);
		const held = await readHeldGroup(visit, `no_subscription ${id}`);
		const billsHeld = held && fields.held === 'bill';
		const card =
			contact?.hasCard === false
				? 'No card is saved yet, so Stripe cannot collect'
				: 'Their saved card';
		const heldText = billsHeld
			? 'The held usage goes on their next invoice.'
			: held && 'Held usage from the last 24 hours is billed too, and the rest stays held.';
		const isFree = (await findCustomerRows(visit.ledger, id)).some((row) => row.free);
		const feeText = !fee.isZero() && 'The first fee is invoiced now.';
		return {
			title: `Subscribe ${name}?`,
			facts: [
				[
					'Usage',
					isFree
						? 'Not charged while they are marked as free'
						: 'At your saved prices, invoiced monthly',
				],
				['Monthly fee', fee.isZero() ? 'None' : formatMoney(fee, offer.book.currency)],
				['Included tokens', describeIncluded(included)],
				[
					'Paid by',
					daysUntilDue === undefined
						? card
						: `Emailed invoice, due in ${count(daysUntilDue, 'day')}`,
				],
				!!held && ['Held usage', worthOf(held)],
			],
			text: ['The subscription starts now.', feeText, heldText].filter(Boolean).join(' '),
			confirm: 'Subscribe',
			fixed: { customer: id, records: String(held?.held?.records ?? 0) },
		};
	},

	async perform(visit, fields) {
		const { ledger } = visit;
		const made = await subscribeCustomer(ledger, stripeOf(visit), requestOf(fields));
		const records = Number(fields.records);
		const billsHeld = fields.held === 'bill' && records > 0;
		const notes = billsHeld ? await billHeld(ledger, made.stripe_customer_id, records) : [];
		const fee =
			Number(made.flat_fee) > 0 &&
			` with a monthly fee of ${formatMoney(made.flat_fee, made.currency)}`;
		const text = `${made.customer_name || made.stripe_customer_id} is subscribed${fee || ''}.`;
		return { text: [text, ...notes, ...made.warnings].join(' '), startsRun: records > 0 };
	},
};
