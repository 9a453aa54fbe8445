// Taking billed usage back out of what is due.
import { groupBy } from '../../collections';
import { Decimal } from '../../decimal';
import { rateUsage } from '../../pricing/rate-usage';
import { addEntries, type Entry, HOURS, readEntries } from '../books/entries';
import {
	type BookedRecord,
	type Booking,
	fingerprintOf,
	packRecords,
	pagesWith,
	RECORDS,
	unpackRecords,
} from '../books/records';
import type { State } from '../books/state';
import type { Span } from '../books/transaction';
import { bookUsage } from '../invoicing/booking';
import { periodStarting } from '../invoicing/periods';
import { Hours } from './hours';

function subjectOf(state: State, booking: Booking) {
	const { customer, timeMs, subscription, periodStartMs } = booking;
	const tab = state.accounts.tab(customer, subscription);
	const on = tab && { tab, period: periodStarting(tab, periodStartMs) };
	return { customer, timeMs, table: state.tables.byId(booking.table), on };
}

/** Marks the matching records as void, and gives those that were not yet. */
async function markVoid(state: State, keys: string[], matches: (record: BookedRecord) => boolean) {
	const found: BookedRecord[] = [];
	const keptIds = new Set<string | undefined>();
	for (const key of keys) {
		const page = await state.transaction.open(RECORDS, key);
		const records = unpackRecords(page);
		const matching = records.filter(matches);
		for (const { id } of matching) keptIds.add(id);
		const fresh = matching.filter(({ isVoid }) => !isVoid);
		if (fresh.length === 0) continue;
		for (const record of fresh) record.isVoid = true;
		for (const record of fresh) found.push(record);
		Object.assign(page, packRecords(records, records));
	}
	return { found, keptIds };
}

/** Voids what was billed under some ids of one customer. A record that grew has several parts. */
export async function reverseRecords(state: State, customer: string, ids: string[]) {
	const fingerprints = ids.map((id) => fingerprintOf(customer, id));
	const keys = await pagesWith(state.transaction, fingerprints);
	const wanted = new Set<string | undefined>(ids);
	const matches = (record: BookedRecord) => record.customer === customer && wanted.has(record.id);
	const { found: records, keptIds } = await markVoid(state, keys, matches);
	const hours = new Hours();
	for (const record of records) {
		const subject = subjectOf(state, record);
		hours.add(subject, rateUsage(record, state.tables.bookOf(subject.table)));
	}
	const entries = hours.reverse(state);
	await addEntries(state.transaction, entries);
	return { records, entries, isKnown: keys.length > 0, keptIds };
}

/** Voids whole hours from their entries, so it works after the single records are pruned. */
export async function reverseHours(state: State, customer: string, span: Span, model?: string) {
	const { transaction, tables } = state;
	const isOfModel = (entry: Pick<Entry, 'model' | 'label'>) =>
		!model || entry.model === model || entry.label === model;
	// A void's entries outlast those that they undo, and are no usage to void again.
	const booked = (await readEntries(transaction, HOURS, { ...span, customer })).filter(
		(entry) => new Decimal(entry.quantity).gt(0) && isOfModel(entry),
	);
	const hours = groupBy(
		booked,
		(one) => `${one.timeMs} ${one.subscription} ${one.periodStartMs} ${one.table}`,
	);
	const entries = [...hours.values()].flatMap((same) =>
		bookUsage(state, {
			...subjectOf(state, same[0]),
			used: same.map((entry) => ({
				...entry,
				quantity: new Decimal(entry.quantity).neg(),
				cost: new Decimal(entry.cost).neg(),
			})),
		}),
	);
	await addEntries(transaction, entries);

	const keys: string[] = [];
	for await (const { key, value } of transaction.scan(RECORDS, span)) {
		if (value.fields.customer?.includes(customer)) keys.push(key);
	}
	const { found: records } = await markVoid(
		state,
		keys,
		(record) =>
			record.customer === customer &&
			record.timeMs >= span.fromMs &&
			record.timeMs < span.toMs &&
			(!model || rateUsage(record, tables.bookOf(tables.byId(record.table))).some(isOfModel)),
	);
	return { booked, records, entries };
}
