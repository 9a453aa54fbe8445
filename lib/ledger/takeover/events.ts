// Events that 0.1 froze and did not settle. One that Stripe may hold is never posted under a new name.
import { Decimal } from '../../decimal';
import { addReceipts, type Receipt } from '../books/events';
import type { State } from '../books/state';
import { readCustomers } from '../customers';
import { asUsage } from '../format-1/events';
import type { LedgerEvent } from '../format-1/types';
import { addUnsure } from '../invoicing/lines';
import { holdInDoubt } from '../post/hold-event';
import { Batch, type Parcel } from '../take/batch';
import { adoptOnce } from './adopted';
import { bookPosted, type Placed } from './booking';
import { Inheritance } from './periods';
import type { Taking } from './requests';

/** Stands for 0.1's attempts, so that no later run believes that it knows of every one. */
const OLD_RUN = '0.1';

export interface OldEvent {
	event: LedgerEvent;
	/** It is a held row, and not in the ledger's row. */
	isHeld?: boolean;
	decision?: string;
}

const UNPLACED = {
	cause: 'in_doubt',
	reason:
		'Release 0.1 could not tell whether Stripe holds this usage, and no invoice can decide it. Look at the meter in Stripe, and release it with the decision "delivered" or "resend".',
} as const;

/** It is on its line, like one that this ledger froze. Stripe's summaries or the invoice decide it. */
function keepInDoubt(
	state: State,
	{ event: old, isHeld }: OldEvent,
	{ event, line }: Placed,
): void {
	const { customer, meter, timeMs, value } = event;
	const { dimensions, payload, failure } = old;
	addUnsure(line!, new Decimal(value));
	const unverified = (state.accounts.ensure(customer).unverified ??= {});
	unverified[meter] = Math.min(unverified[meter] ?? timeMs, timeMs);
	if (isHeld)
		return holdInDoubt(state, { ...event, dimensions }, 'release 0.1 got no clear answer');
	const sendBeforeMs = Date.parse(old.send_before ?? '') || 0;
	state.events.push({
		...event,
		dimensions,
		payload,
		sendBeforeMs,
		runs: [OLD_RUN],
		failure: failure?.reason,
	});
}

/** Receipts are adopted first, so an event that has one is left out here. */
export async function adoptEvents(
	state: State,
	{ ledger, source, stripe }: Taking,
	all: OldEvent[],
) {
	const { transaction, book, now } = state;
	const fresh = await adoptOnce(transaction, all, ({ event }) => event);
	const inheritance = new Inheritance(state, book.takeovers![source]!);
	await inheritance.learnMeters(
		stripe,
		fresh.map(({ event }) => event),
	);
	const posted: Placed[] = [];
	const receipts: Receipt[] = [];
	const parcels: Parcel[] = [];
	for (const one of fresh.filter(({ decision }) => decision !== 'discard')) {
		const { event, decision } = one;
		const parcel = { usage: [asUsage(event)], receivedMs: now, isOfAnyAge: true };
		if (decision === 'resend' || !(one.isHeld || event.in_doubt_since)) {
			parcels.push(parcel);
			continue;
		}
		const placed = { posted: event, ...inheritance.placeOf(event) };
		const { on, line } = placed;
		if (decision === 'delivered') {
			posted.push(placed);
			receipts.push({ ...placed.event, status: 'confirmed', recordedMs: now });
		} else if (on && line && inheritance.hasAllOf(on.period) && !on.period.auditedMs) {
			posted.push(placed);
			keepInDoubt(state, one, placed);
		} else parcels.push({ ...parcel, heldAs: UNPLACED });
	}
	await bookPosted(state, inheritance, posted);
	addReceipts(transaction, receipts);
	if (parcels.length > 0) await new Batch(state, await readCustomers(ledger), '').take(parcels);
}
