// The buttons that mend each thing that needs attention. The first is the usual one.
import { isStripeCustomer } from '../../../ledger/books/directory';
import type { Cause } from '../../../ledger/books/holds';
import type { Item } from '../../attention/item';
import { button, link, outsideLink, select } from '../../page/controls';
import { markup, type Part } from '../../page/markup';
import { form } from '../form';
import { stripeUrl } from '../frame';
import { customerInput } from '../pick-customer';
import type { Visit } from '../visit';

export interface Means {
	visit: Visit;
	isLive?: boolean;
	/** Whether the model has been given a price since its usage was held. */
	isPriced(model: string): boolean;
	/** Whether Stripe has no such customer. */
	isGone(customer: string): boolean;
	isSubscribed(customer: string): boolean;
}

const inStripe = ({ customer = '' }: Item, { isLive }: Means): Part =>
	isStripeCustomer(customer) &&
	outsideLink(stripeUrl(isLive, `customers/${customer}`), 'Open in Stripe', 'button');

const releaseForm = (
	{ key: group, customer }: Item,
	visit: Visit,
	decision: string,
	content: Part,
) => form(visit, 'release', { group, decision, ...(customer && { customer }) }, content);

/** For a model that is another name of a priced one. */
export const priceAsForm = (item: Item, visit: Visit, models: string[]): Part =>
	models.length > 0 &&
	releaseForm(item, visit, '', [
		select(
			'Price it as',
			'set_model',
			models.map((model) => [model, model]),
		),
		button('Bill at that price'),
	]);

function forHeld(item: Item, cause: Cause, means: Means): Part {
	const { visit } = means;
	const { customer = '' } = item;
	const decide = (decision: string, label: string, look?: 'primary' | 'quiet') =>
		releaseForm(item, visit, decision, button(label, look));
	const discard = decide('discard', 'Discard', 'quiet');
	const free = form(visit, 'markFree', { customer, free: 'true' }, button('Mark as free', 'quiet'));
	const billTo = (label: string) =>
		releaseForm(item, visit, '', [customerInput(label, 'to'), button('Bill it', 'primary')]);
	switch (cause) {
		case 'no_price':
			if (means.isPriced(item.held?.model ?? '')) {
				return [markup`<small>It has a price now.</small>`, decide('', 'Bill it', 'primary')];
			}
			return [outsideLink(visit.workflowUrl, 'Open the workflow', 'button'), discard];
		case 'no_customer':
			return item.held?.canMap
				? [
						form(visit, 'mapName', { name: customer }, [
							customerInput('Stripe customer', 'customer'),
							button('Map the name', 'primary'),
						]),
						free,
						discard,
					]
				: [billTo('Stripe customer'), discard];
		case 'no_subscription':
			if (means.isGone(customer))
				return [billTo('Stripe has no such customer. Bill it to'), free, discard];
			return means.isSubscribed(customer)
				? [
						decide('bill_now', 'Bill it', 'primary'),
						decide('free', 'Give it away', 'quiet'),
						discard,
					]
				: [
						form(
							visit,
							'subscribe',
							{ customer, held: 'bill' },
							button('Subscribe and bill it', 'primary'),
						),
						free,
						discard,
					];
		case 'two_subscriptions':
			return inStripe(item, means);
		case 'conflict':
			return [
				decide('replace', 'Use the later counts', 'primary'),
				decide('bill_now', 'Bill both', 'quiet'),
				discard,
			];
		case 'overlap':
			return [decide('bill_now', 'Bill both', 'quiet'), discard];
		case 'in_future':
		case 'too_old':
			return [decide('bill_now', 'Bill it now'), discard];
		case 'unreadable':
			return [link({ page: 'held', group: item.key }, 'See what was sent', 'button'), discard];
		case 'in_doubt':
			return [
				decide('delivered', 'Stripe has it'),
				decide('resend', 'Send again', 'quiet'),
				discard,
			];
		case 'rejected':
		case 'not_invoiced':
			return [decide('', 'Bill it again', 'primary'), discard];
	}
}

function forAlert(item: Item, means: Means): Part {
	const { visit } = means;
	switch (item.kind) {
		case 'missed_run':
		case 'run_problem':
			return [
				form(visit, 'billNow', {}, button('Bill now', 'primary')),
				outsideLink(`${visit.workflowUrl}/executions`, 'See the runs', 'button'),
			];
		case 'no_card':
		case 'payment_failed':
		case 'customers_unread':
			return [inStripe(item, means), form(visit, 'refresh', {}, button('Check again', 'quiet'))];
		case 'key_expiring':
			return outsideLink(
				visit.workflowUrl.replace(/workflow\/[^/]*$/, 'settings/api'),
				'Create a key',
				'button',
			);
		case 'unchecked':
			return outsideLink(visit.workflowUrl, 'Open the workflow', 'button');
		case 'limit':
			return (
				item.customer &&
				visit.query.id !== item.customer &&
				link({ page: 'customer', id: item.customer }, 'See their usage', 'button')
			);
		default:
			return inStripe(item, means);
	}
}

export function remediesFor(item: Item, means: Means): Part {
	if (item.held) return forHeld(item, item.held.cause, means);
	const { key, customer, canDismiss } = item;
	const fixed = { key, ...(customer && { customer }) };
	return markup`${forAlert(item, means)}${canDismiss && form(means.visit, 'dismiss', fixed, button('Dismiss', 'quiet'))}`;
}
