import { chunk } from '../../collections';
import { hourlyIdentifier } from '../../billing/metering/identity';
import { RECORDS_PER_PAGE } from '../limits';
import { type Columns, fromColumns, rowsWith, toColumns } from './codec';
import type { Kind, Span, Transaction } from './transaction';

/** A meter event, and the line of an invoice that it is meant for. */
export interface MeterEvent {
	identifier: string;
	batch: string;
	eventName: string;
	meter: string;
	customer: string;
	subscription: string;
	periodStartMs: number;
	/** These three are blank under the Spend Meter. */
	price: string;
	model: string;
	tokenType: string;
	timeMs: number;
	/** When the usage in it happened, where that is not the event's own hour. */
	usedMs?: [from: number, to: number];
	value: string;
	dimensions?: Record<string, string>;
}

/** Stored before its first attempt, so Stripe may hold it. Every attempt sends the same request. */
export interface FrozenEvent extends MeterEvent {
	payload: Record<string, string>;
	sendBeforeMs: number;
	/** The runs that have taken it up. Only where there is one can that run know of every attempt. */
	runs: string[];
	/** The run that last recorded a result for it, and why that attempt failed. */
	settledIn?: string;
	failure?: string;
}

export const FROZEN_EVENTS: Kind<FrozenEvent[]> = {
	name: 'events',
	isCached: true,
	empty: () => [],
};

export interface Receipt extends MeterEvent {
	/** `confirmed` was decided after doubt. `lost` takes back an earlier receipt, by its value. */
	status: 'sent' | 'duplicate' | 'confirmed' | 'lost';
	recordedMs: number;
}

export const RECEIPTS: Kind<Columns<Receipt>> = { name: 'receipts', empty: () => toColumns([]) };

export const identifierOf = (event: Omit<MeterEvent, 'identifier'>): string =>
	hourlyIdentifier(event, event.timeMs, event.batch, event.dimensions);

export const eventOf = ({
	payload,
	sendBeforeMs,
	runs,
	settledIn,
	failure,
	...event
}: FrozenEvent): MeterEvent => event;

/** An identifier is most of a receipt's size, so one that follows from the rest is left out. */
export function addReceipts(transaction: Transaction, receipts: Receipt[]): void {
	for (const part of chunk(receipts, RECORDS_PER_PAGE)) {
		const times = part.map(({ timeMs }) => timeMs);
		const short = part.map((receipt) =>
			receipt.identifier === identifierOf(receipt) ? { ...receipt, identifier: '' } : receipt,
		);
		transaction.add(RECEIPTS, transaction.newKey(), toColumns(short), {
			fromMs: Math.min(...times),
			toMs: Math.max(transaction.now, ...times),
		});
	}
}

/** The receipts that `isWanted` picks, from the pages that touch a span of event times. */
export async function readReceipts(
	transaction: Transaction,
	{ customer, ...span }: Partial<Span> & { customer?: string },
	isWanted: (receipt: Omit<Receipt, 'identifier'>) => boolean,
): Promise<Receipt[]> {
	const receipts: Receipt[] = [];
	for await (const { value } of transaction.scan(RECEIPTS, span)) {
		const own = customer ? rowsWith(value, 'customer', customer) : value;
		for (const receipt of fromColumns(own).filter(isWanted)) {
			receipts.push({ ...receipt, identifier: receipt.identifier || identifierOf(receipt) });
		}
	}
	return receipts;
}
