// The takeover of a 0.1 ledger in Data Tables. Every run of the default ledger begins with it.
import type { Json } from '../../collections';
import { BillingError } from '../../errors';
import type { StripeClient } from '../../stripe/client';
import { type Book, openBook } from '../books/book';
import { inspect } from '../books/transaction';
import { FENCED_VERSION, TAKEN_OVER } from '../format-1/state';
import { INBOX, LEDGER, RECEIPTS, SEEN } from '../format-1/tables';
import type { Ledger } from '../ledger';
import type { Condition, Store, Table } from '../store/store';
import { needsStripe } from './account';
import { isSuccessor } from './prices';
import {
	INBOX_ROWS_PER_PAGE,
	RECEIPTS_PER_PAGE,
	type Reply,
	type Request,
	SAMPLE_ROWS,
} from './requests';
import { firstRequest, nextRequest } from './steps';

/** A row of billing_seen has all the ids of one run. */
const SEEN_ROWS_PER_PAGE = 40;

const NOT_DONE: Condition<typeof INBOX> = ['state', 'neq', 'done'];

const ledgerRow = (store: Store) => store.find(LEDGER, [], { limit: 1 });

/** One write, which needs no condition: every commit of 0.1 compares the version, and so fails. */
async function fence(store: Store): Promise<Json[]> {
	if ((await ledgerRow(store)).length === 0) await store.insert(LEDGER, [{ name: 'ledger' }]);
	await store.update(LEDGER, [['version', 'neq', FENCED_VERSION]], { version: FENCED_VERSION });
	return await ledgerRow(store);
}

async function page<T extends Table>(
	store: Store,
	table: T,
	after: string,
	limit: number,
	...filter: Array<Condition<T>>
) {
	const rows = await store.find(table, [['id', 'gt', Number(after)], ...filter], { limit });
	return { rows, after: rows.length === limit ? String(rows.at(-1)!.id) : undefined };
}

async function answer(store: Store, request: Request): Promise<Omit<Reply, 'request'>> {
	switch (request.step) {
		case 'sample':
			return { rows: await store.find(RECEIPTS, [], { limit: SAMPLE_ROWS, newestFirst: true }) };
		case 'fence':
			return { rows: await fence(store) };
		case 'ids':
			return await page(store, SEEN, request.after, SEEN_ROWS_PER_PAGE);
		case 'receipts':
			return await page(store, RECEIPTS, request.after, RECEIPTS_PER_PAGE);
		case 'inbox':
			return await page(store, INBOX, request.after, INBOX_ROWS_PER_PAGE, NOT_DONE);
		case 'done': {
			const any = [
				...request.keys.map((key): typeof NOT_DONE => ['key', 'eq', key]),
				...request.ids.map((id): typeof NOT_DONE => ['id', 'eq', id]),
			];
			await store.update(INBOX, { any }, { state: 'done' });
			return { rows: [] };
		}
		case 'state':
			return { rows: await ledgerRow(store) };
	}
}

const isPresent = async (store: Store) =>
	(await store.find(INBOX, [NOT_DONE], { limit: 1 })).length + (await ledgerRow(store)).length > 0;

/** Subscriptions must have been read just before, and none of their items changed yet. */
export async function takeOver(
	ledger: Ledger,
	stripe: StripeClient | undefined,
	{ takeovers }: Book,
): Promise<void> {
	const { postgres, tables } = takeovers ?? {};
	if (postgres && postgres.step !== 'complete') {
		throw new BillingError(
			'The import of the PostgreSQL ledger has not finished',
			'Execute the import workflow again, until it says that it is complete.',
		);
	}
	if (!isSuccessor(ledger) || !(tables || (await isPresent(ledger.store)))) return;
	if (!stripe) throw needsStripe();
	// With no prices, 0.1 billed nothing, and there is nothing to bill by yet.
	if (!tables && !(await inspect(ledger, openBook)).tie) return;
	const taking = { ledger, source: 'tables' as const, stripe };
	for (let request: Request | undefined = await firstRequest(taking); request;) {
		request = await nextRequest(taking, { request, ...(await answer(ledger.store, request)) });
	}
	if (tables?.step === 'complete') return;
	await ledger.store.update(LEDGER, [['version', 'eq', FENCED_VERSION]], { state: TAKEN_OVER });
}
