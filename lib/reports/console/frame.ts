import { HOUR_MS, MINUTE_MS } from '../../time';
import { count } from '../../wording';
import type { Attention } from '../attention/attention';
import { formatMinute } from '../calendar';
import { button, hrefOf, link } from '../page/controls';
import { documentOf } from '../page/document';
import { type Markup, markup, type Part } from '../page/markup';
import { badge, isolated } from '../page/parts';
import { form } from './form';
import { CONSOLE_STYLE } from './style';
import type { Page, Visit } from './visit';

const TABS = {
	attention: 'Needs attention',
	setup: 'Set-up',
	customers: 'Customers',
	trace: 'Trace',
	margins: 'Margins',
	log: 'Log',
};

export type TabName = keyof typeof TABS;

export function ago(ms: number, now: number): string {
	const ageMs = now - ms;
	if (ageMs < MINUTE_MS) return 'just now';
	if (ageMs < 2 * HOUR_MS) return `${count(Math.floor(ageMs / MINUTE_MS), 'minute')} ago`;
	const hours = Math.floor(ageMs / HOUR_MS);
	return `${hours < 48 ? count(hours, 'hour') : count(Math.floor(hours / 24), 'day')} ago`;
}

export const heading = (title: Part, text: Part, aside?: Part): Markup =>
	markup`<header class="spread"><div><h1>${title}</h1>${text && markup`<p>${text}</p>`}</div>${aside}</header>`;

/** An item of a list with the class `steps`. */
export const step = (title: Part, isDone: boolean, content?: Part): Markup =>
	markup`<li${isDone && markup` class="done"`}><div class="stack"><h3>${title}</h3>${content}</div></li>`;

export const customerLink = (customer: string, name: string): Markup =>
	link({ page: 'customer', id: customer }, isolated(name));

/** An address in Stripe's dashboard, such as `customers/cus_A1`. */
export const stripeUrl = (isLive: boolean | undefined, path: string): string =>
	`https://dashboard.stripe.com/${isLive ? '' : 'test/'}${path}`;

function tabs(current: TabName | undefined, { items }: Attention): Markup {
	const tone = items.some(({ severity }) => severity === 'problem') ? 'problem' : 'notice';
	const tab = ([page, name]: [string, string]) =>
		markup`<a href="${hrefOf({ page })}"${page === current && markup` aria-current="page"`}>${name}${
			page === 'attention' && items.length > 0 && [' ', badge(String(items.length), tone)]
		}</a>`;
	return markup`<nav class="tabs" aria-label="Console">${Object.entries(TABS).map(tab)}</nav>`;
}

export function framed(visit: Visit, attention: Attention, tab: TabName | undefined, page: Page) {
	const { tie, lastRunMs } = attention.book;
	const mode = tie && (tie.isLive ? badge('Live', 'good') : badge('Sandbox', 'notice'));
	const lastRun = lastRunMs
		? markup`<small title="${formatMinute(lastRunMs)}">Last run ${ago(lastRunMs, visit.ledger.now())}</small>`
		: markup`<small>No run yet</small>`;
	const body = markup`<a class="skip" href="#main">Skip to the content</a>
		<header class="top"><div class="spread">
		<div class="actions"><a class="brand" href="?">Token billing</a>${mode}</div>
		<div class="actions">${lastRun}${form(visit, 'billNow', {}, button('Bill now'))}</div></div>
		${tabs(tab, attention)}</header><main id="main">${page.body}</main>`;
	return documentOf(`${page.title} · Token billing`, body, CONSOLE_STYLE);
}
