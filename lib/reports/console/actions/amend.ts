import { BillingError } from '../../../errors';
import { previewAmendment, readAmendment, requestAmendment } from '../../../ledger/amendments';
import type { AmendmentRequest } from '../../../ledger/books/amendments';
import { count } from '../../../wording';
import { formatMinute } from '../../calendar';
import { formatExactMoney } from '../../format';
import { isolated } from '../../page/parts';
import { nameOf, pickCustomer } from '../pick-customer';
import type { Fields } from '../visit';
import type { Action } from './action';

const requestOf = (
	action: 'void' | 'correct',
	{ customer, prices, ...fields }: Fields,
	key?: string,
) =>
	readAmendment(action, {
		...fields,
		stripe_customer_id: customer,
		at_latest_prices: prices === 'latest',
		key,
	});

const describe = ({ selection }: AmendmentRequest): string =>
	'id' in selection
		? `The record ${selection.id}`
		: `${selection.model ?? 'All usage'} from ${formatMinute(selection.fromMs)} to ${formatMinute(selection.toMs)}`;

const amendment = (action: 'void' | 'correct'): Action => ({
	name: action === 'void' ? 'Void usage' : 'Correct usage',

	async ask(visit, fields) {
		const payer = fields.set_stripe_customer_id
			? await pickCustomer(visit, fields.set_stripe_customer_id)
			: undefined;
		const fixed = payer && { set_stripe_customer_id: payer.id };
		const request = requestOf(action, { ...fields, ...fixed });
		const preview = await previewAmendment(visit.ledger, request);
		if (!preview) {
			throw new BillingError(
				'The ledger has billed no such usage',
				'If it was sent since the last run, bill now and try again.',
			);
		}
		const money = (amount: string) => formatExactMoney(amount, preview.currency);
		return {
			title: `${this.name}?`,
			facts: [
				['Customer', isolated(await nameOf(visit, request.customer))],
				['Usage', isolated(describe(request))],
				['Taken off', money(preview.voided)],
				action === 'correct' && [
					'Billed instead',
					[money(preview.rebilled), payer && [' to ', isolated(payer.name)]],
				],
				preview.held > 0 && ['Held instead', count(preview.held, 'record')],
			],
			text: 'The difference goes on the next invoice. An invoice that is already finalised stays as it is. This cannot be undone.',
			confirm: this.name,
			fixed: { ...fixed, voided: money(preview.voided), rebilled: money(preview.rebilled) },
		};
	},

	async perform({ ledger }, fields, key) {
		const request = requestOf(action, fields, key);
		await requestAmendment(ledger, request);
		const result =
			action === 'void'
				? `voided, which takes off ${fields.voided}`
				: `corrected from ${fields.voided} to ${fields.rebilled}`;
		return { text: `${describe(request)} is ${result}.`, startsRun: true };
	},
});

export const voidUsage = amendment('void');
export const correctUsage = amendment('correct');
