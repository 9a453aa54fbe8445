import { randomUUID } from 'crypto';
import { BillingError } from '../errors';
import { toIso } from '../time';
import type { CustomerLink, RejectedUsage, Usage } from '../usage/types';
import { type Columns, decode, encode, fromColumns, toColumns } from './books/codec';
import type { Decision, Hold } from './books/holds';
import type { Transaction } from './books/transaction';
import type { Ledger } from './ledger';
import { LOTS_PER_BATCH, RECORDS_PER_BATCH, ROWS_PER_LOT } from './limits';
import type { Condition, StoredRow } from './store/store';
import type { Tables } from './tables';

/** What a check has set aside. Its row is dated at its expiry, so that no run takes it sooner. */
export interface Reservation {
	customer: string;
	holdId: string;
	/** Tells apart two checks with the same `hold_id`. */
	nonce: string;
	amount: string;
	tokens: string;
}

/** What one row of the inbox holds. */
export interface Delivery {
	usage: Usage[];
	rejected?: Array<Omit<RejectedUsage, 'status'>>;
	links?: CustomerLink[];
	/** Rows with the same value here count once. For a writer that may repeat itself. */
	once?: string;
	decision?: Decision;
	reservation?: Reservation;
	/** It was held elsewhere, and stays so. */
	heldAs?: Pick<Hold, 'cause' | 'reason'>;
	/** Where it was first received elsewhere. */
	receivedMs?: number;
}

export type ReceivedDelivery = Delivery & { receivedMs: number };

type Stored = Omit<Delivery, 'usage'> & { usage: Columns<Usage> };

export const nameIn = (usage: Usage) => usage.stripe_customer_id ?? usage.customer_ref ?? '';

/** Stores all of them or none. */
export async function deliver(ledger: Ledger, deliveries: Delivery[], now = ledger.now()) {
	const rows = [];
	for (const { usage, receivedMs = now, ...rest } of deliveries) {
		const names = new Set(usage.map(nameIn));
		rows.push({
			received_at: toIso(receivedMs),
			lot: '',
			customer: names.size === 1 ? [...names][0] : (rest.reservation?.customer ?? ''),
			records: usage.length,
			data: await encode(JSON.stringify({ usage: toColumns(usage), ...rest })),
		});
	}
	if (rows.length > 0) await ledger.store.insert(ledger.tables.inbox, rows);
}

/** A row that was damaged by hand becomes a reject, so that it stays in sight and stops no run. */
export async function readDelivery(
	{ tables }: Pick<Ledger, 'tables'>,
	row: StoredRow<Tables['inbox']>,
): Promise<ReceivedDelivery> {
	const receivedMs = Date.parse(row.received_at) || 0;
	try {
		const { value } = await decode<Stored>(row.data, tables.inbox.name);
		const usage = fromColumns(value.usage);
		if (usage.every((one) => one.model && Date.parse(one.timestamp))) {
			return { ...value, usage, receivedMs };
		}
	} catch (error) {
		if (!(error instanceof BillingError || error instanceof TypeError)) throw error;
	}
	const reason = `A row of ${tables.inbox.name} is damaged. Send its usage to the intake again.`;
	return { usage: [], rejected: [{ reason, data: row.data }], receivedMs };
}

/** One that an earlier run left, or else a new one of the oldest open rows. */
async function nextLot({ store, tables }: Ledger, taken: string[], receivedByMs: number) {
	type Test = Condition<Tables['inbox']>;
	const isClaimed = ['', ...taken].map((lot): Test => ['lot', 'neq', lot]);
	const isOpen: Test[] = [
		['lot', 'eq', ''],
		['received_at', 'lte', toIso(receivedByMs)],
	];
	const [left] = await store.find(tables.inbox, isClaimed, { limit: 1 });
	if (left) return left.lot;
	const [oldest] = await store.find(tables.inbox, isOpen, { limit: 1 });
	if (!oldest) return undefined;
	const lot = randomUUID();
	const rows = Math.min(ROWS_PER_LOT, Math.ceil(RECORDS_PER_BATCH / (oldest.records || 1)));
	await store.update(tables.inbox, [...isOpen, ['id', 'lt', oldest.id + rows]], { lot });
	return lot;
}

/** Claims and reads one batch. The rows leave the inbox when the transaction commits. */
export async function claimDeliveries(transaction: Transaction, receivedByMs: number) {
	const { ledger, lots } = transaction;
	const deliveries: ReceivedDelivery[] = [];
	for (let records = 0; records < RECORDS_PER_BATCH && lots.length < LOTS_PER_BATCH;) {
		const lot = await nextLot(ledger, lots, receivedByMs);
		if (!lot) return { deliveries, isDrained: true };
		lots.push(lot);
		const rows = await ledger.store.find(ledger.tables.inbox, [['lot', 'eq', lot]]);
		// One at a time, since each inflation takes memory outside the heap.
		for (const row of rows) {
			const delivery = await readDelivery(ledger, row);
			deliveries.push(delivery);
			records += delivery.usage.length;
		}
	}
	return { deliveries, isDrained: false };
}
