import { groupBy, type Json } from '../../collections';
import { sum } from '../../decimal';
import { summariseHeld, unsettledEvents } from '../../ledger/format-1/read';
import type { Cause } from '../../ledger/format-1/types';
import { HOUR_MS, toIso } from '../../time';
import { count } from '../../wording';
import { formatMoney } from '../../reports/format';

/** Two hourly runs have passed it by. */
const OVERDUE_AFTER_MS = 2 * HOUR_MS;

const CAUSE_TITLES: Record<Cause, string> = {
	no_price: 'Held: no price',
	no_customer: 'Held: no customer',
	in_future: 'Held: dated in the future',
	too_old: 'Held: too old for Stripe',
	unreadable: 'Held: unreadable',
	rejected: 'Held: rejected by Stripe',
	in_doubt: 'Held: outcome unknown',
};

/** One kind of usage that was acknowledged and is not billed. */
export interface Unbilled {
	/** A cause of holding, `unsettled` or `waiting`. */
	kind: string;
	title: string;
	/** Such as "12 records, 3 customers". */
	amount: string;
	sinceMs: number;
	reason: string;
	/** False for usage that is simply on its way. */
	needsAttention: boolean;
}

const earliest = (times: string[]): number => Date.parse(times.reduce((a, b) => (b < a ? b : a)));

const held = (inbox: Json[]): Unbilled[] =>
	summariseHeld(inbox).map(({ cause, records, customers, since, reason }) => ({
		kind: cause,
		title: CAUSE_TITLES[cause] ?? 'Held',
		amount: count(records, 'record') + (customers ? `, ${count(customers, 'customer')}` : ''),
		sinceMs: Date.parse(since),
		reason: reason ?? '',
		needsAttention: true,
	}));

function unsettled(ledger: Json[], now: number): Unbilled[] {
	const events = unsettledEvents(ledger);
	if (events.length === 0) return [];
	const worth = [...groupBy(events, (event) => event.currency)].map(([currency, same]) =>
		formatMoney(sum(same.map((event) => event.price)), currency),
	);
	const failure = events.find((event) => event.failure)?.failure;
	const isStuck = events.some(
		({ in_doubt_since: since }) => since && now - Date.parse(since) > OVERDUE_AFTER_MS,
	);
	return [
		{
			kind: 'unsettled',
			title: 'Not settled with Stripe',
			amount: `${count(events.length, 'event')}, ${worth.join(' and ')}`,
			sinceMs: earliest(events.map((event) => event.timestamp)),
			reason: failure
				? `The next run tries again. Last answer: ${failure.reason}`
				: 'A run is posting them, or was cut off. The next run finishes the job.',
			needsAttention: failure !== undefined || isStuck,
		},
	];
}

function waiting(inbox: Json[], now: number): Unbilled[] {
	const rows = inbox.filter((row) => row.state === 'open');
	if (rows.length === 0) return [];
	// A released row keeps its old `received_at`. Only a Data Table knows when it was released.
	const openedAt = (row: Json) => (row.cause ? (row.updatedAt ?? toIso(now)) : row.received_at);
	const sinceMs = earliest(rows.map((row) => String(openedAt(row))));
	const needsAttention = now - sinceMs > OVERDUE_AFTER_MS;
	const records = rows.reduce((total, row) => total + Number(row.records), 0);
	const reason = needsAttention
		? 'It has waited over two hours. Check that the hourly workflow is published and succeeds.'
		: 'The next hourly run bills it.';
	const amount = count(records, 'record');
	return [
		{ kind: 'waiting', title: 'Waiting in the inbox', amount, sinceMs, reason, needsAttention },
	];
}

export const unbilledUsage = (inbox: Json[], ledger: Json[], now: number): Unbilled[] => [
	...held(inbox),
	...unsettled(ledger, now),
	...waiting(inbox, now),
];
