import type { Finding } from '../../../billing/go-live/finding';
import { nameIn } from '../../../ledger/books/directory';
import { readMonths } from '../../../ledger/books/months';
import { openState } from '../../../ledger/books/state';
import { inspect } from '../../../ledger/books/transaction';
import { UNCHECKED } from '../../../ledger/invoicing/lines';
import { runningTab } from '../../../ledger/invoicing/standing';
import { RETENTION_MS } from '../../../ledger/limits';
import { count, someOf } from '../../../wording';
import type { Attention } from '../../attention/attention';
import { formatMinute } from '../../calendar';
import { findInStripe, type Found } from '../../find-customers';
import { goLiveFindings } from '../../go-live';
import { button, type Choice, link, outsideLink, select } from '../../page/controls';
import { markup, type Part } from '../../page/markup';
import { badge, card, facts, fold, isolated, type Tone } from '../../page/parts';
import { tokenModelsOf } from '../../sample';
import { form } from '../form';
import { heading, step, stripeUrl } from '../frame';
import { labelOf } from '../pick-customer';
import type { Page, Visit } from '../visit';
import { sourcesFor } from './requests';

const MAX_CHOICES = 100;

const FINDINGS: Record<Finding['status'], [string, Tone]> = {
	problem: ['Problem', 'problem'],
	warning: ['Warning', 'notice'],
	manual: ['By hand', 'plain'],
	ok: ['OK', 'good'],
};

/** Until a run has met a customer or a problem, the console opens on this page. */
export const isSetUp = ({ book, directory, items }: Attention): boolean =>
	items.some(({ severity }) => severity === 'problem') ||
	(book.lastRunMs > 0 && Object.keys(directory.contacts).length > 0);

const readProgress = ({ ledger }: Visit) =>
	inspect(ledger, async (transaction) => {
		const { accounts, tables, holds, now } = await openState(transaction);
		const isSubscribed = ({ tabs }: { tabs: Parameters<typeof runningTab>[0] }) =>
			(runningTab(tabs, now)?.id ?? UNCHECKED) !== UNCHECKED;
		const hasBilled = (await readMonths(transaction, { fromMs: now - RETENTION_MS })).length > 0;
		return {
			tables,
			subscribers: accounts
				.all()
				.filter(isSubscribed)
				.map(({ customer }) => customer),
			hasBilled,
			hasHeld: holds.length > 0,
		};
	});

function subscribeForm(visit: Visit, { contacts, failure }: Found): Part {
	const choices = Object.entries(contacts).map(([id, contact]): Choice => [
		id,
		labelOf(id, contact),
	]);
	if (choices.length === 0) {
		const url = stripeUrl(visit.stripe?.connection.key.live, 'customers');
		return markup`<p>${failure ?? markup`${outsideLink(url, 'Add a customer in Stripe')}, and load this page again.`}</p>`;
	}
	// In live mode, a sample would go on a real customer's invoice.
	const [action, label] = visit.stripe?.connection.key.live
		? ['subscribe', 'Subscribe']
		: ['subscribeAndSample', 'Subscribe and send a sample'];
	return [
		form(visit, action, {}, [
			select('Stripe customer', 'customer', choices),
			button(label, 'primary'),
		]),
		markup`<p>They pay as they go. For a monthly fee or included tokens, use their page under ${link({ page: 'customers' }, 'Customers')}.</p>`,
	];
}

function intakeCard(
	{ routesUrl, secretHeader: header }: Visit,
	customer = 'cus_A1b2C3',
	model = 'gpt-4o',
): Part {
	const url = `${routesUrl}/usage`;
	const sources = sourcesFor({ url, header, customer, model }).map(({ name, text, code }, index) =>
		fold(name, markup`<p>${text}</p><pre>${code}</pre>`, index === 0),
	);
	return card('Send your usage', [
		markup`<p>Post it to this address, with the intake secret of the ledger's credential in <code>${header}</code> or as a Bearer token.</p>
			<pre>${url}</pre><div class="folds">${sources}</div>`,
	]);
}

export async function setUpPage(visit: Visit, attention: Attention): Promise<Page> {
	const { book, directory, hasWaiting } = attention;
	const [{ tables, subscribers, hasBilled, hasHeld }, findings] = await Promise.all([
		readProgress(visit),
		goLiveFindings(visit.stripe, attention),
	]);
	const table = tables.all.at(-1);
	const isApplied = !!table && book.tie?.applied.table === table.savedMs;
	const models = [...new Set(table && tables.bookOf(table).prices.map(({ model }) => model))];
	const hasUsage = hasBilled || hasHeld || hasWaiting;
	const choices = subscribers
		.slice(0, MAX_CHOICES)
		.map((id): Choice => [id, nameIn(directory, id)]);
	const sample = form(visit, 'sendSample', {}, [
		select('Customer', 'customer', choices),
		button('Send a sample', hasUsage ? undefined : 'primary'),
	]);
	const editor = outsideLink(visit.workflowUrl, 'Open the workflow');
	const steps: Array<[title: string, isDone: boolean, content: Part]> = [
		[
			'Save your prices',
			isApplied,
			table
				? markup`<p>${isolated(someOf(models))}, saved on ${formatMinute(table.savedMs)}${!isApplied && ' and not in Stripe yet'}. ${editor}</p>`
				: markup`<p>Pick your models in Compute prices, and execute Save prices. ${editor}</p>`,
		],
		[
			'Subscribe a customer',
			subscribers.length > 0,
			subscribers.length > 0
				? markup`<p>${link({ page: 'customers' }, count(subscribers.length, 'customer'))} ${subscribers.length === 1 ? 'is' : 'are'} subscribed.</p>`
				: book.tie && visit.stripe && subscribeForm(visit, await findInStripe(visit.stripe)),
		],
		[
			'Send the first usage',
			hasUsage,
			[
				markup`<p>${hasUsage ? 'Usage has arrived.' : 'Try a sample, or send your own.'}</p>`,
				choices.length > 0 && sample,
			],
		],
		[
			'Bill it',
			hasBilled && book.lastRunMs > 0,
			markup`<p>${book.lastRunMs > 0 && `The last run finished on ${formatMinute(book.lastRunMs)}. `}The workflow runs every hour, and Bill now starts it at once.</p>`,
		],
		[
			'Go live',
			!!book.tie?.isLive && findings.every(({ status }) => status !== 'problem'),
			facts(
				findings.map(({ status, finding, fix }) => [
					badge(...FINDINGS[status]),
					markup`${finding}.${fix && markup`<p>${fix}</p>`}`,
				]),
			),
		],
	];
	const done = steps.filter(([, isDone]) => isDone).length;
	const body = [
		heading('Set-up', `${done} of ${steps.length} steps are done.`),
		markup`<div class="pair">${card('Checklist', markup`<ol class="steps">${steps.map((one) => step(...one))}</ol>`)}
			${intakeCard(visit, subscribers[0], tokenModelsOf(tables)[0])}</div>`,
	];
	return { title: 'Set-up', body };
}
