import { Decimal } from '../../decimal';
import type { InvoiceRef } from '../../ledger/books/accounts';
import { type MeterEvent, readReceipts } from '../../ledger/books/events';
import type { State } from '../../ledger/books/state';
import type { Span } from '../../ledger/books/transaction';
import { SPEND_UNITS_PER_MAJOR } from '../../pricing/layout';
import { toIso } from '../../time';

export type TracedEvent = MeterEvent & { status: string };

/** A subscription's events around a span of time: those that Stripe has, and those on their way. */
export async function readEvents(
	{ transaction, events, holds }: State,
	{ subscription, ...where }: { customer: string; subscription: string } & Partial<Span>,
): Promise<TracedEvent[]> {
	const isOwn = (event: Omit<MeterEvent, 'identifier'>) => event.subscription === subscription;
	const doubted = holds.flatMap(({ event }) => event ?? []);
	return [
		...(await readReceipts(transaction, where, isOwn)),
		...events.filter(isOwn).map((event) => ({ ...event, status: 'unsettled' })),
		...doubted.filter(isOwn).map((event) => ({ ...event, status: 'in_doubt' })),
	].sort((a, b) => a.timeMs - b.timeMs);
}

export const describeEvent = (event: TracedEvent) => ({
	identifier: event.identifier,
	status: event.status,
	event_name: event.eventName,
	timestamp: toIso(event.timeMs),
	value: event.value,
	/** Under the Spend Meter, the value is money. */
	amount: event.model ? null : new Decimal(event.value).div(SPEND_UNITS_PER_MAJOR).toFixed(),
	usage_from: event.usedMs ? toIso(event.usedMs[0]) : null,
	usage_to: event.usedMs ? toIso(event.usedMs[1]) : null,
});

export type DescribedEvent = ReturnType<typeof describeEvent>;

export const describeInvoice = ({ id, number, status, finalizedMs, amount }: InvoiceRef) => ({
	invoice_id: id,
	number,
	usage_amount: amount,
	finalized_at: toIso(finalizedMs),
	is_void: status === 'void',
});
