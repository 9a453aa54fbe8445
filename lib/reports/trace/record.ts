// From a record's id to its price, its meter event and its invoice.
import { groupBy, uniqueBy } from '../../collections';
import { sum } from '../../decimal';
import type { InvoiceRef, Period, Tab } from '../../ledger/books/accounts';
import { type BookedRecord, usageIn } from '../../ledger/books/records';
import { openStateOf, type State } from '../../ledger/books/state';
import { inspect, type Transaction } from '../../ledger/books/transaction';
import { subjectOf } from '../../ledger/held';
import type { Ledger } from '../../ledger/ledger';
import { rateUsage } from '../../pricing/rate-usage';
import { amountFor } from '../../pricing/tiers';
import { HOUR_MS, startOfHour, toIso } from '../../time';
import type { Usage } from '../../usage/types';
import { requiredName } from '../../usage/values';
import { describeEvent, describeInvoice, readEvents, type TracedEvent } from './events';
import { findBooked, findHeld, findWaiting } from './find-records';

/** Page keys and batches start with the version of the ledger that wrote them. */
const versionOf = (key: string) => parseInt(key, 10);

/** At the first tier's price. Tiers, included and free tokens apply to a period, not to a record. */
export function priceLinesOf({ tables }: Pick<State, 'tables'>, record: BookedRecord) {
	const book = tables.bookOf(tables.byId(record.table));
	const lines = rateUsage(record, book).map(({ model, label, tokenType, quantity, price }) => ({
		model: label ?? model,
		token_type: tokenType,
		quantity: quantity.toFixed(),
		price_per_1k: price.tiers[0].pricePer1k.toFixed(),
		amount: amountFor(quantity, price.tiers[0].pricePer1k).toFixed(),
		is_tiered: price.tiers.length > 1,
		is_stated_cost: label !== undefined,
	}));
	return {
		amount: sum(lines.map((line) => line.amount)).toFixed(),
		currency: book.currency,
		lines,
	};
}

/** On each meter, the first freeze after the record was counted that has its hour. */
function carriersOf(events: TracedEvent[], record: BookedRecord, key: string, types: string[]) {
	const hourMs = startOfHour(record.timeMs);
	const candidates = events.filter(
		({ batch, timeMs, usedMs = [timeMs, timeMs], model, tokenType }) => {
			const hasHour = startOfHour(usedMs[0]) <= hourMs && hourMs <= usedMs[1];
			return (
				hasHour &&
				versionOf(batch) > versionOf(key) &&
				(!model || types.includes(`${model} ${tokenType}`))
			);
		},
	);
	return [...groupBy(candidates, (event) => event.meter).values()].flatMap((same) => {
		const lost = new Set(
			same.filter(({ status }) => status === 'lost').map((one) => one.identifier),
		);
		const kept = same.filter(({ identifier }) => !lost.has(identifier));
		const first = Math.min(...kept.map(({ batch }) => versionOf(batch)));
		const ofFreeze = kept.filter(({ batch }) => versionOf(batch) === first);
		// An hour in which a period ends has an event on each side.
		const own = ofFreeze.filter(({ periodStartMs }) => periodStartMs === record.periodStartMs);
		return own.length > 0 ? own : ofFreeze;
	});
}

function invoicesOf(tab: Tab, record: BookedRecord, key: string, events: TracedEvent[]) {
	const starts =
		events.length > 0 ? events.map((one) => one.periodStartMs) : [record.periodStartMs];
	const periods = tab.periods.filter(({ startMs }) => starts.includes(startMs));
	// With no event, what an ended subscription owed went on the next closing invoice.
	const closing = tab.closings.find(
		(one) => versionOf(one.key.split('-')[1] ?? '') > versionOf(key),
	);
	if (events.length === 0 && closing && tab.endedMs) {
		return { invoices: closing.invoice ? [closing.invoice] : [], expectedMs: undefined };
	}
	const invoices = uniqueBy(
		periods.flatMap((one) => one.invoices ?? []),
		({ id }) => id,
	);
	return { invoices, expectedMs: periods.find((one) => !one.auditedMs)?.endMs };
}

/** Most usage is sent with its own time, so later receipts are read only where that finds too few. */
async function findEvents(state: State, record: BookedRecord, key: string) {
	const { customer, subscription, timeMs, table } = record;
	const types = rateUsage(record, state.tables.bookOf(state.tables.byId(table))).map(
		({ model, tokenType }) => `${model} ${tokenType}`,
	);
	const fromMs = startOfHour(timeMs);
	const upTo = async (toMs?: number) =>
		carriersOf(
			await readEvents(state, { customer, subscription, fromMs, toMs }),
			record,
			key,
			types,
		);
	const near = await upTo(fromMs + HOUR_MS);
	return near.some(({ model }) => !model) || near.length >= types.length ? near : await upTo();
}

function statusOf({ isVoid, subscription }: BookedRecord, invoices: InvoiceRef[], period?: Period) {
	if (isVoid) return 'void';
	if (!subscription || period?.isTrial) return 'free';
	return invoices.some(({ status }) => status !== 'void') ? 'invoiced' : 'to_be_invoiced';
}

async function traceBooked(
	transaction: Transaction,
	{ record, key }: { record: BookedRecord; key: string },
) {
	const { customer, subscription } = record;
	const state = await openStateOf(transaction, customer);
	const tab = state.accounts.tab(customer, subscription);
	const period = tab?.periods.find(({ startMs }) => startMs === record.periodStartMs);
	const events = tab ? await findEvents(state, record, key) : [];
	const { invoices = [], expectedMs } = tab ? invoicesOf(tab, record, key, events) : {};
	// An invoice that was final before the record was counted cannot have it.
	const isOnInvoice = events.length > 0 || !period?.auditedMs || tab?.endedMs !== undefined;
	const own = isOnInvoice ? invoices : [];
	return {
		status: statusOf(record, own, period),
		...priceLinesOf(state, record),
		stripe_customer_id: customer,
		usage: usageIn(record),
		prices_saved_at: toIso(record.table),
		subscription_id: subscription || null,
		events: events.map(describeEvent),
		invoices: own.map(describeInvoice),
		invoice_expected_at: expectedMs ? toIso(expectedMs) : null,
	};
}

const customerIn = (usage: Usage) => usage.stripe_customer_id ?? usage.customer_ref ?? '';

/** All that the ledger has under an id. Several customers may use one id, and a record may be corrected. */
export async function traceRecord(ledger: Ledger, recordId: unknown, customer?: string) {
	const id = requiredName(recordId, 'The record ID', 'Give the id that the usage was sent with.');
	const { booked, held } = await inspect(ledger, async (transaction) => {
		const found = await findBooked(transaction, id, customer);
		return {
			booked: await Promise.all(found.map((one) => traceBooked(transaction, one))),
			held: (await findHeld(transaction, id, customer)).map(({ hold, usage }) => ({
				status: 'held',
				cause: hold.cause,
				reason: hold.reason,
				group: subjectOf(hold),
				stripe_customer_id: hold.customer,
				usage,
			})),
		};
	});
	const waiting = (booked.length + held.length > 0 ? [] : await findWaiting(ledger, id))
		.filter((usage) => !customer || customerIn(usage) === customer)
		.map((usage) => ({ status: 'waiting', stripe_customer_id: customerIn(usage), usage }));
	return { booked, held, waiting };
}

export type RecordTrace = Awaited<ReturnType<typeof traceRecord>>;
