// Answers a GET. Nothing here changes the ledger, so a link from another site does no harm.
import { BillingError, explain } from '../../errors';
import { type LoggedAction, openLog } from '../../ledger/books/action-log';
import type { Book } from '../../ledger/books/book';
import { inspect } from '../../ledger/books/transaction';
import { StoreError } from '../../ledger/store/errors';
import { MINUTE_MS } from '../../time';
import { type Attention, readAttention } from '../attention/attention';
import { link, outsideLink } from '../page/controls';
import { documentOf, PAGE_HEADERS } from '../page/document';
import { markup, type Part } from '../page/markup';
import { message } from '../page/parts';
import { customerPage } from './customer/page';
import { DOWNLOADS } from './downloads';
import { framed, type TabName } from './frame';
import { attentionPage } from './pages/attention';
import { customersPage } from './pages/customers';
import { heldPage } from './pages/held';
import { logPage } from './pages/log';
import { marginsPage } from './pages/margins';
import { recordsPage } from './pages/records';
import { isSetUp, setUpPage } from './pages/set-up';
import { tracePage } from './pages/trace';
import type { Page, Reply, Visit } from './visit';

const RUN_PATIENCE_MS = 3 * MINUTE_MS;

const PAGES = new Map<string, [TabName, (visit: Visit, attention: Attention) => Promise<Page>]>([
	['attention', ['attention', attentionPage]],
	['held', ['attention', heldPage]],
	['setup', ['setup', setUpPage]],
	['customers', ['customers', customersPage]],
	['customer', ['customers', customerPage]],
	['trace', ['trace', tracePage]],
	['records', ['trace', recordsPage]],
	['margins', ['margins', marginsPage]],
	['log', ['log', logPage]],
]);

export const htmlReply = (body: string, status = 200, headers = {}): Reply => ({
	status,
	headers: { ...PAGE_HEADERS, ...headers },
	body,
});

const runAfter = ({ runs, lastRunMs }: Book, atMs: number) =>
	Object.values(runs).findLast(
		({ startedMs, isStopped }) => startedMs >= atMs && (isStopped || lastRunMs >= startedMs),
	);

function waitingPage({ query: { done, ...query } }: Visit, text: string): Page {
	const body = markup`<section class="card stack narrow" role="status"><h1>Billing…</h1>
		<div class="working"></div><p class="lead">${text}</p>
		<p>This page moves on when the run has finished. ${link(query, 'Go on without waiting')}</p></section>`;
	return { title: 'Billing', body };
}

function outcomeOf(visit: Visit, { outcome, atMs }: LoggedAction, book: Book): Part {
	if (!outcome) return false;
	const run = runAfter(book, atMs);
	const { link: given, text, startsRun } = outcome;
	const trouble = !startsRun
		? undefined
		: run
			? run.problems[0]
			: markup`The billing run has not finished. ${outsideLink(`${visit.workflowUrl}/executions`, 'See its execution')}`;
	return message(trouble ? 'notice' : 'good', [
		markup`<p>${text}</p>`,
		trouble && markup`<p>${trouble}</p>`,
		given && markup`<pre>${given.url}</pre><p>${outsideLink(given.url, given.label)}</p>`,
	]);
}

const readEntry = ({ ledger, query }: Visit) =>
	query.done
		? inspect(ledger, openLog).then((log) => log.find(({ key }) => key === query.done))
		: undefined;

/** `fault` is that of a form which was just sent from this page. */
export async function showPage(visit: Visit, fault?: BillingError): Promise<Reply> {
	const { ledger, query } = visit;
	const [attention, entry] = await Promise.all([
		readAttention(ledger, visit.keyExpiresMs),
		readEntry(visit),
	]);
	const name = query.page ?? (isSetUp(attention) ? 'attention' : 'setup');
	const [tab, render] = PAGES.get(name) ?? [];
	const frame = (page: Page) => framed(visit, attention, tab, page);
	if (
		entry?.outcome?.startsRun &&
		!runAfter(attention.book, entry.atMs) &&
		ledger.now() - entry.atMs < RUN_PATIENCE_MS
	) {
		return htmlReply(frame(waitingPage(visit, entry.outcome.text)), 200, { Refresh: '2' });
	}
	const refuse = (error: BillingError) => message('problem', markup`<p>${explain(error)}</p>`);
	const missing = new BillingError('There is no such page', 'Choose one above.');
	const page = await (render?.(visit, attention) ?? Promise.reject(missing)).catch(
		(error: unknown) => {
			if (error instanceof BillingError && !(error instanceof StoreError)) return error;
			throw error;
		},
	);
	const notes = [fault && refuse(fault), entry && outcomeOf(visit, entry, attention.book)];
	if (page instanceof BillingError) {
		return htmlReply(
			frame({ title: 'Not shown', body: [notes, refuse(page)] }),
			render ? 400 : 404,
		);
	}
	return htmlReply(frame({ ...page, body: [notes, page.body] }), fault ? 400 : 200);
}

/** For `catch`. A page that cannot be made still says why, in words that a browser shows well. */
export function failurePage(error: unknown): Reply {
	if (!(error instanceof BillingError)) throw error;
	const body = markup`<main><h1>The console cannot answer</h1>${message('problem', markup`<p>${explain(error)}</p>`)}
		<p>${link({}, 'Open the console', 'button')}</p></main>`;
	return htmlReply(documentOf('Token billing', body), error instanceof StoreError ? 503 : 400);
}

export async function showConsole(visit: Visit): Promise<Reply> {
	const download = DOWNLOADS.get(visit.query.csv ?? '');
	return await (download ?? showPage)(visit).catch(failurePage);
}
