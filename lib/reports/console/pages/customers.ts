import { Decimal } from '../../../decimal';
import { count } from '../../../wording';
import { listCustomers, type ListedCustomer, type Status } from '../../customer-list';
import { formatTime } from '../../calendar';
import { formatMoney, formatPercent } from '../../format';
import { button, hidden, input } from '../../page/controls';
import { markup, type Part } from '../../page/markup';
import { badge, card, isolated, message, table, type Tone } from '../../page/parts';
import { signUpForm } from '../customer/payments';
import { form } from '../form';
import { customerLink, heading } from '../frame';
import type { Page, Visit } from '../visit';
import { pager, skipOf } from './pager';

const ROWS_PER_PAGE = 50;

const STATUSES: Record<Status, [string, Tone]> = {
	active: ['Subscribed', 'good'],
	trial: ['In trial', 'good'],
	ending: ['Ending', 'notice'],
	payment_failed: ['Payment failed', 'problem'],
	no_card: ['No card', 'notice'],
	free: ['Free', 'plain'],
	cancelled: ['Cancelled', 'plain'],
	not_subscribed: ['Not subscribed', 'plain'],
};

export const statusBadge = (status: Status) => badge(...STATUSES[status]);

function rowOf(one: ListedCustomer): Part[] {
	const {
		stripe_customer_id: id,
		customer_name: name,
		currency,
		subscription_id: subscription,
	} = one;
	const money = (amount: string | null) => amount && currency && formatMoney(amount, currency);
	const isIdle = !subscription && one.amount === '0' && one.cost === '0';
	const margin = markup`<span${one.margin.startsWith('-') && markup` class="loss-text"`}>${money(one.margin)}</span>
		${one.margin_pct && markup`<small>${formatPercent(new Decimal(one.margin_pct))}</small>`}`;
	return [
		[
			customerLink(id, name ?? id),
			name && markup`<small>${isolated(one.email && one.email !== name ? one.email : id)}</small>`,
		],
		statusBadge(one.status),
		!isIdle && money(one.amount),
		!isIdle && margin,
		subscription && [
			money(one.next_invoice),
			markup`<small>${formatTime(Date.parse(one.period_end), 'd LLL')}</small>`,
		],
	];
}

export async function customersPage(visit: Visit): Promise<Page> {
	const { ledger, stripe, query } = visit;
	const { search = '' } = query;
	const { customers, total, failure } = await listCustomers(ledger, stripe, {
		search,
		skip: skipOf(query),
		limit: ROWS_PER_PAGE,
	});
	const searchForm = markup`<form class="search" role="search" action="?">${hidden('page', 'customers')}
		${input('Name, email, ID or gateway name', 'search', { type: 'search', value: search })}${button('Search')}</form>`;
	const list =
		customers.length > 0
			? table({
					caption: 'Customers',
					text: ['Customer', 'Status'],
					numbers: ['Usage this period', 'Margin on usage', 'Next invoice'],
					rows: customers.map(rowOf),
				})
			: markup`<p>Customers are added in Stripe, and then show here.</p>`;
	const body = [
		heading('Customers', 'As of the last run, with those who spend most first.', searchForm),
		failure &&
			message(
				'notice',
				markup`<p>Customers with no usage or subscription are missing, because Stripe did not answer. ${failure}</p>`,
			),
		card(
			search
				? [count(total, 'customer'), ' for “', isolated(search), '”']
				: count(total, 'customer'),
			[list, pager(query, total, ROWS_PER_PAGE)],
			stripe && form(visit, 'refresh', {}, button('Refresh from Stripe', 'quiet')),
		),
		stripe && card('Sign up a new customer', signUpForm(visit, {})),
		markup`<footer><p>The next invoice is the usage so far and the monthly fee, before proration, credit, discounts and tax.
			Without a subscription, the period is the calendar month. Of those who have no usage or subscription, the newest hundred
			are listed, and a search finds the others.</p></footer>`,
	];
	return { title: 'Customers', body };
}
