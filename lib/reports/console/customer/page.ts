import { Decimal } from '../../../decimal';
import { badField } from '../../../errors';
import { openLog } from '../../../ledger/books/action-log';
import { contactIn, isStripeCustomer } from '../../../ledger/books/directory';
import { openStateOf } from '../../../ledger/books/state';
import { inspect } from '../../../ledger/books/transaction';
import { getCustomerUsage } from '../../../ledger/customer-usage';
import { findCustomerRows, ownerOf } from '../../../ledger/customers';
import { nextInvoiceOf, runningTab } from '../../../ledger/invoicing/standing';
import { readCustomerName } from '../../../ledger/manage/settings';
import { exactMarginPct } from '../../../pricing/margin';
import { count } from '../../../wording';
import type { Attention } from '../../attention/attention';
import { calendarMonth, formatMinute, formatTime } from '../../calendar';
import { statusOf } from '../../customer-list';
import { findInStripe } from '../../find-customers';
import { formatMoney, formatPercent } from '../../format';
import { link, outsideLink } from '../../page/controls';
import { markup, type Part } from '../../page/markup';
import { card, isolated, tiles } from '../../page/parts';
import { heading, stripeUrl } from '../frame';
import { statusBadge } from '../pages/customers';
import { issueCards } from '../pages/issues';
import { resultOf } from '../pages/log';
import { usageTable } from '../usage-tables';
import type { Page, Visit } from '../visit';
import { invoicesCard, upcomingCard } from './invoices';
import { paymentsCard } from './payments';
import { planCard } from './plan';
import { settingsCard } from './settings';

const MAX_LOGGED = 8;

type Used = Awaited<ReturnType<typeof getCustomerUsage>>;

const shortDay = (ms: number) => formatTime(ms, 'd LLL');

const readAccount = ({ ledger }: Visit, customer: string) =>
	inspect(ledger, async (transaction) => {
		const [state, log] = await Promise.all([
			openStateOf(transaction, customer),
			openLog(transaction),
		]);
		const { accounts, tables, now } = state;
		const account = accounts.all().find(({ tabs, wallet }) => tabs.length > 0 || wallet);
		const tab = runningTab(account?.tabs, now);
		const currency = tab?.currency ?? tables.bookOf(tables.latest).currency;
		const next = tab && { amount: nextInvoiceOf(state, tab), atMs: tab.periodEndMs };
		return {
			account,
			tab,
			currency,
			next,
			log: log.filter((entry) => entry.customer === customer),
		};
	});

function figures(used: Used, currency: string, next?: { amount: Decimal; atMs: number }): Part {
	const margin = new Decimal(used.amount).minus(used.cost);
	const percent = exactMarginPct(margin, new Decimal(used.amount));
	const money = (amount: Decimal | string) => formatMoney(amount, used.currency ?? currency);
	return tiles([
		{
			name: 'Usage this period',
			value: money(used.amount),
			note: `Since ${shortDay(Date.parse(used.from))}`,
		},
		{ name: 'Your cost', value: money(used.cost) },
		{
			name: 'Margin on usage',
			value: money(margin),
			note: percent && formatPercent(percent),
			isLoss: margin.lt(0),
		},
		{
			name: 'Next invoice',
			value: next ? formatMoney(next.amount, currency) : '–',
			note: next ? `So far, for ${shortDay(next.atMs)}` : 'No subscription',
		},
	]);
}

export async function customerPage(visit: Visit, attention: Attention): Promise<Page> {
	const { ledger, stripe } = visit;
	const id = readCustomerName(visit.query.id);
	const named = await findCustomerRows(ledger, id);
	const customer = isStripeCustomer(id) ? id : (named.map(ownerOf).find(isStripeCustomer) ?? id);
	const rows = customer === id ? named : await findCustomerRows(ledger, customer);
	const isFree = rows.some((row) => row.free);
	const { startMs, endMs } = calendarMonth(ledger.now());
	const [{ account, tab, currency, next, log }, used, found] = await Promise.all([
		readAccount(visit, customer),
		getCustomerUsage(ledger, customer, isFree ? { fromMs: startMs, toMs: endMs } : undefined),
		isStripeCustomer(customer) ? findInStripe(stripe, customer) : undefined,
	]);
	const contact = found?.contacts[customer] ?? contactIn(attention.directory, customer);
	const issues = attention.items.filter((item) => item.customer === customer);
	if (!account && !contact && rows.length + issues.length + used.usage.length === 0) {
		throw badField(
			'The customer',
			id,
			'is not known',
			found?.failure ?? 'Search for them under Customers.',
		);
	}
	const shown = { customer, name: contact?.name || customer, account, currency };
	const [cards, upcoming, payments] = await Promise.all([
		issueCards(visit, attention, issues, Infinity),
		tab && upcomingCard(visit, tab),
		paymentsCard(visit, shown),
	]);
	const waiting =
		used.records_waiting > 0 &&
		markup`<p>${count(used.records_waiting, 'more record')} will be added by the next run.</p>`;
	const usage = card(
		'Usage this period',
		[
			used.usage.length > 0
				? usageTable(used.usage, used.currency ?? currency)
				: markup`<p>None so far.</p>`,
			waiting,
		],
		link({ page: 'records', customer }, 'Single records', 'button quiet'),
	);
	const logged = log
		.slice(-MAX_LOGGED)
		.reverse()
		.map(
			(entry) =>
				markup`<div><small>${formatMinute(entry.atMs)}</small><div>${resultOf(entry)}</div></div>`,
		);
	// With no subscription, making one is the first thing to do here.
	const plan = planCard(visit, shown, tab, contact);
	const body = [
		heading(
			[
				isolated(shown.name),
				' ',
				statusBadge(statusOf(account?.tabs ?? [], contact, isFree, ledger.now())),
			],
			isStripeCustomer(customer)
				? [customer, contact?.email && [' · ', isolated(contact.email)]]
				: 'A gateway name with no Stripe customer',
			isStripeCustomer(customer) &&
				outsideLink(
					stripeUrl(attention.book.tie?.isLive, `customers/${customer}`),
					'Open in Stripe',
					'button',
				),
		),
		figures(used, currency, next),
		cards,
		markup`<div class="split"><div class="stack">${tab ? upcoming : plan}${usage}${invoicesCard(account?.tabs ?? [])}</div>
			<div class="stack">${tab && plan}${payments}${settingsCard(visit, shown, rows)}
			${logged.length > 0 && card('Log', logged)}</div></div>`,
	];
	return { title: shown.name, body };
}
