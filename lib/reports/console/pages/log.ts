import { type LoggedAction, openLog } from '../../../ledger/books/action-log';
import { type Directory, nameIn } from '../../../ledger/books/directory';
import { inspect } from '../../../ledger/books/transaction';
import { count } from '../../../wording';
import type { Attention } from '../../attention/attention';
import { formatMinute } from '../../calendar';
import { markup, type Part } from '../../page/markup';
import { badge, card, isolated, table } from '../../page/parts';
import { customerLink, heading } from '../frame';
import type { Page, Visit } from '../visit';
import { pager, skipOf } from './pager';

const ROWS_PER_PAGE = 100;

export function resultOf({ outcome, failure, fields }: LoggedAction): Part {
	const note = fields.note && markup`<small>Note: ${isolated(fields.note)}</small>`;
	if (outcome) return [isolated(outcome.text), note];
	return failure
		? [badge('Failed', 'problem'), ' ', isolated(failure)]
		: [badge('Not finished', 'notice'), ' It may or may not have been done.'];
}

const rowOf = (directory: Directory) => (entry: LoggedAction) => [
	[entry.name, markup`<small class="number">${formatMinute(entry.atMs)}</small>`],
	entry.customer && customerLink(entry.customer, nameIn(directory, entry.customer)),
	resultOf(entry),
];

export async function logPage({ ledger, query }: Visit, { directory }: Attention): Promise<Page> {
	const log = (await inspect(ledger, openLog)).reverse();
	const rows = log.slice(skipOf(query), skipOf(query) + ROWS_PER_PAGE).map(rowOf(directory));
	const body = [
		heading(
			'Log',
			"What was done in this console, newest first. What a workflow did is in n8n's executions.",
		),
		card(count(log.length, 'action'), [
			rows.length > 0 &&
				table({ caption: 'Actions', text: ['Action', 'Customer', 'Result'], rows }),
			pager(query, log.length, ROWS_PER_PAGE),
		]),
	];
	return { title: 'Log', body };
}
