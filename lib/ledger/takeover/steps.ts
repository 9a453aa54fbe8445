// The order of a takeover. Every step is safe to repeat, and two runs may take the steps at once.
import { openBook } from '../books/book';
import { openState } from '../books/state';
import { inspect, transact } from '../books/transaction';
import { readFenced } from '../format-1/state';
import type { SeenRow } from '../format-1/tables';
import { checkSameAccount } from './account';
import { finishTakeover } from './finish';
import { addOldIds } from './ids';
import { copyRows } from './inbox';
import { Inheritance } from './periods';
import { adoptReceipts } from './receipts';
import type { Reply, Request, Taking } from './requests';

export const progressOf = ({ ledger, source }: Taking) =>
	inspect(ledger, async (transaction) => (await openBook(transaction)).takeovers?.[source]);

/** Where to go on. After a takeover, what is left is the inbox, which 0.1's intake may still fill. */
export async function firstRequest(taking: Taking): Promise<Request> {
	const progress = await progressOf(taking);
	if (!progress) return { step: 'sample' };
	const { step, after } = progress;
	return step === 'ids' || step === 'receipts' ? { step, after } : { step: 'inbox', after: '' };
}

const begin = ({ ledger, source }: Taking, { rows: [row] }: Reply) =>
	transact(ledger, async (transaction) => {
		const state = await openState(transaction);
		const { book, now } = state;
		if (book.takeovers?.[source]) return;
		const { opened_at, journal } = readFenced(row, now);
		const openedMs = Date.parse(opened_at) || now;
		const progress = { fencedMs: now, openedMs, step: 'ids' as const, after: '' };
		book.takeovers = { ...book.takeovers, [source]: progress };
		// Usage from before 0.1's ids begin may have been billed, so its age counts from then.
		book.openedMs = Math.min(book.openedMs, openedMs);
		if (journal) addOldIds(transaction, [journal.seen]);
		if (openedMs < now) new Inheritance(state, progress).markKnownPeriods();
	});

/** A page counts only where it is the one that the takeover waits for. */
const takePage = (taking: Taking, { request, rows, after }: Reply) =>
	transact(taking.ledger, async (transaction) => {
		const progress = (await openBook(transaction)).takeovers?.[taking.source];
		if (!('after' in request) || progress?.step !== request.step) return;
		if (progress.after !== request.after) return;
		if (request.step === 'ids') addOldIds(transaction, rows as SeenRow[]);
		else await adoptReceipts(await openState(transaction), taking, rows);
		progress.after = after ?? '';
		if (after === undefined) progress.step = request.step === 'ids' ? 'receipts' : 'inbox';
	});

async function afterInbox(taking: Taking, after?: string): Promise<Request | undefined> {
	if (after !== undefined) return { step: 'inbox', after };
	return (await progressOf(taking))?.step === 'complete' ? undefined : { step: 'state' };
}

/** Takes in one reply, and gives the next request, or nothing at the end. */
export async function nextRequest(taking: Taking, reply: Reply): Promise<Request | undefined> {
	const { request, rows, after } = reply;
	switch (request.step) {
		case 'sample':
			await checkSameAccount(taking.stripe, rows);
			return { step: 'fence' };
		case 'fence':
			await begin(taking, reply);
			return await firstRequest(taking);
		case 'ids':
		case 'receipts':
			await takePage(taking, reply);
			return await firstRequest(taking);
		case 'inbox': {
			if (rows.length === 0) return await afterInbox(taking);
			await copyRows(taking, rows);
			// SQLite gives the id of a deleted row again, so a row is named by its key where it has one.
			const keys = rows.flatMap(({ key }) => (key ? String(key) : []));
			const ids = rows.flatMap(({ key, id }) => (key ? [] : Number(id)));
			return { step: 'done', keys, ids, after };
		}
		case 'done':
			return await afterInbox(taking, request.after);
		case 'state':
			await finishTakeover(taking, readFenced(rows[0], taking.ledger.now()));
			return undefined;
	}
}
