// Single records that were billed, and the fingerprints by which their repeats are known.
import { hash } from 'crypto';
import { Decimal } from '../../decimal';
import { toIso } from '../../time';
import { amountsOf, type Usage } from '../../usage/types';
import { type Columns, fromColumns, toColumns } from './codec';
import type { Kind, Transaction } from './transaction';

/** Where a record was counted. */
export interface Booking {
	customer: string;
	/** The time that it was billed under: its own, unless the operator chose the present. */
	timeMs: number;
	subscription: string;
	periodStartMs: number;
	table: number;
	isVoid?: boolean;
}

/** A correction costs what the table in force at `priced_at` says, whatever its own time. */
export type Repriced = Usage & { priced_at?: number };

export const pricedMsOf = (usage: Repriced): number =>
	usage.priced_at ?? Date.parse(usage.timestamp);

export type BookedRecord = Usage & Booking;

/** How much of a growing record is billed, by field. */
export type Level = Record<string, string>;

export interface Ids {
	/** For each record, its fingerprint and then the digest of its content. */
	marks: string;
	levels: Array<[fingerprint: string, level: Level]>;
}

/** A page of ids has the same key as the page of its records. */
export const IDS: Kind<Ids> = {
	name: 'ids',
	isDense: true,
	empty: () => ({ marks: '', levels: [] }),
};
export const RECORDS: Kind<Columns<BookedRecord>> = { name: 'records', empty: () => toColumns([]) };

/** 72 bits. Two ids that share them are a conflict, unless 24 bits of content agree too. */
export const FINGERPRINT_LENGTH = 12;
export const MARK_LENGTH = 16;

export const fingerprintOf = (customer: string, id: string): string =>
	hash('sha256', `${customer.length}:${customer}${id}`, 'base64url').slice(0, FINGERPRINT_LENGTH);

/** The same for a repeat, whatever its time or the order of its fields. */
export function digestOf(usage: Usage, model: string): string {
	const amounts: string[] = [];
	for (const [field, amount] of amountsOf(usage)) {
		if (amount === 0) continue;
		amounts.push(`${field}=${typeof amount === 'string' ? new Decimal(amount) : amount}`);
	}
	return hash('sha256', `${amounts.sort()}|${model}`, 'base64url').slice(
		0,
		MARK_LENGTH - FINGERPRINT_LENGTH,
	);
}

/** Leaves out what the booking repeats, and keeps each time as a step from the one before. */
export function packRecords(records: Usage[], bookings: Booking[]): Columns<BookedRecord> {
	const fields: Record<string, unknown[]> = {
		...toColumns(records).fields,
		...toColumns(bookings).fields,
	};
	for (const repeated of ['timestamp', 'stripe_customer_id']) delete fields[repeated];
	fields.timeMs = bookings.map(({ timeMs }, index) => timeMs - (bookings[index - 1]?.timeMs ?? 0));
	return { length: records.length, fields };
}

export function unpackRecords(columns: Columns<BookedRecord>): BookedRecord[] {
	let timeMs = 0;
	return fromColumns(columns).map((record) => {
		timeMs += record.timeMs;
		return { ...record, timeMs, timestamp: toIso(timeMs), stripe_customer_id: record.customer };
	});
}

export function usageIn(record: BookedRecord): Usage {
	const { customer, timeMs, subscription, periodStartMs, table, isVoid, ...usage } = record;
	return usage;
}

/** The keys of the pages that hold any of these fingerprints. It reads no records. */
export async function pagesWith(transaction: Transaction, fingerprints: string[]) {
	const keys: string[] = [];
	for await (const { key, value } of transaction.scan(IDS)) {
		const has = (one: string) =>
			value.marks.includes(one) || value.levels.some(([grown]) => grown === one);
		if (fingerprints.some(has)) keys.push(key);
	}
	return keys;
}
