// 0.1's tables share the space, and its workflow no longer prunes them.
import { DAY_MS, toIso } from '../../time';
import type { Takeover } from '../books/book';
import { ID_RETENTION_MS } from '../format-1/limits';
import { INBOX, RECEIPTS, SEEN } from '../format-1/tables';
import type { Ledger } from '../ledger';
import { isSuccessor } from './prices';

/** 0.1's default for billed rows of billing_inbox. */
const DONE_RETENTION_MS = 7 * DAY_MS;

const MAX_ROW_ID = 2 ** 31 - 1;

const STEPS: Array<Takeover['step']> = ['ids', 'receipts', 'inbox', 'complete'];

/** The last row that a step has copied. */
function copiedBy(own: Takeover['step'], { step, after }: Takeover): number {
	if (step === own) return Number(after);
	return STEPS.indexOf(step) > STEPS.indexOf(own) ? MAX_ROW_ID : 0;
}

/** What has been copied stays as long as 0.1 would have kept it, unless the room is needed. */
export async function pruneOldTables(
	ledger: Ledger,
	takeover: Takeover | undefined,
	isTight: boolean,
) {
	if (!isSuccessor(ledger) || !takeover) return;
	const { store } = ledger;
	const before = (ageMs: number) => (isTight ? '9999' : toIso(ledger.now() - ageMs));
	await store.delete(INBOX, [
		['state', 'eq', 'done'],
		['received_at', 'lt', before(DONE_RETENTION_MS)],
	]);
	await store.delete(SEEN, [
		['seen_at', 'lt', before(ID_RETENTION_MS)],
		['id', 'lte', copiedBy('ids', takeover)],
	]);
	await store.delete(RECEIPTS, [
		['recorded_at', 'lt', before(ID_RETENTION_MS)],
		['id', 'lte', copiedBy('receipts', takeover)],
	]);
}
