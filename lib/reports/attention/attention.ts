// All that needs the operator: held usage, alerts, and what no run could tell of.
import { type Alert, ALERTS } from '../../ledger/books/alerts';
import { type Book, openBook } from '../../ledger/books/book';
import { contactIn, openDirectory } from '../../ledger/books/directory';
import { HOLDS } from '../../ledger/books/holds';
import { inspect } from '../../ledger/books/transaction';
import type { Ledger } from '../../ledger/ledger';
import { expiryAlert } from '../../ledger/run/key-expiry';
import { HOUR_MS, MINUTE_MS, toIso } from '../../time';
import { formatMinute } from '../calendar';
import { alertItem } from './alerts';
import { heldItems } from './held';
import type { Item } from './item';

/** An hourly run is due after an hour, and is given time to finish. */
const MISSED_AFTER_MS = HOUR_MS + 30 * MINUTE_MS;

function missedRun({ lastRunMs }: Book, firstUsageMs: number, now: number): Item[] {
	const sinceMs = lastRunMs || firstUsageMs;
	if (!(now - sinceMs > MISSED_AFTER_MS)) return [];
	const alert: Alert = {
		key: 'missed run',
		kind: 'missed_run',
		severity: 'problem',
		text: `No billing run has finished ${lastRunMs ? `since ${formatMinute(lastRunMs)}` : 'yet'}. Usage waits, and none is lost.`,
		fix: "Bill now. If runs keep being missed, look at the workflow's executions in n8n.",
	};
	return [{ ...alertItem(alert, now), sinceMs }];
}

const STOPS_BILLING = ['missed_run', 'run_problem', 'unchecked'];

/** What stops all billing comes first, and a customer near a limit, which is only news, last. */
function rankOf({ kind, severity }: Item): number {
	if (STOPS_BILLING.includes(kind)) return 0;
	return severity === 'problem' ? 1 : kind === 'limit' ? 3 : 2;
}

export async function readAttention(ledger: Ledger, keyExpiresMs?: number) {
	const [oldest] = await ledger.store.find(ledger.tables.inbox, [], { limit: 1 });
	return await inspect(ledger, async (transaction) => {
		const { now } = transaction;
		const [book, holds, alerts, directory] = await Promise.all([
			openBook(transaction),
			transaction.open(HOLDS),
			transaction.open(ALERTS),
			openDirectory(transaction),
		]);
		// The key is judged as it is now, so that a new one ends the alert before the next run.
		const stored = alerts.filter(({ kind }) => kind !== 'held_usage' && kind !== 'key_expiring');
		const all = [
			...missedRun(book, Date.parse(oldest?.received_at ?? ''), now),
			...heldItems(holds),
			...[...stored, ...(keyExpiresMs ? [expiryAlert(keyExpiresMs, now)] : [])].map((one) =>
				alertItem(one, now),
			),
		].sort((a, b) => rankOf(a) - rankOf(b) || Number(b.amount ?? 0) - Number(a.amount ?? 0));
		return {
			book,
			directory,
			hasWaiting: oldest !== undefined,
			items: all.filter(({ isDismissed }) => !isDismissed),
			dismissed: all.filter(({ isDismissed }) => isDismissed),
		};
	});
}

export type Attention = Awaited<ReturnType<typeof readAttention>>;

/** As a node gives them out. */
export const describeAttention = ({ items, directory }: Attention) =>
	items.map((item) => ({
		title: item.title,
		text: `${item.text} ${item.fix}`.trim(),
		amount: item.amount ?? null,
		currency: item.currency ?? null,
		severity: item.severity,
		kind: item.kind,
		stripe_customer_id: item.customer ?? null,
		customer_name: contactIn(directory, item.customer ?? '')?.name || null,
		since: toIso(item.sinceMs),
		[item.held ? 'group' : 'key']: item.key,
	}));
