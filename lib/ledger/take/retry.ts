// Held usage is looked at again only when its own cause is mended, or the operator has decided.
import { groupBy } from '../../collections';
import { BillingError } from '../../errors';
import { readUsage } from '../../usage/read';
import type { Usage } from '../../usage/types';
import { addReceipts } from '../books/events';
import { type Hold, preloadContent, readContent, type Release, removeHold } from '../books/holds';
import { pricedMsOf, type Repriced } from '../books/records';
import type { State } from '../books/state';
import type { Customers } from '../customers';
import { placeOf, reroute, withdraw } from '../invoicing/lines';
import { noteCharged, noteUncharged, withTimes } from '../invoicing/uncharged';
import { RECORDS_PER_BATCH } from '../limits';
import { coverOf, customerFor } from './admit';
import type { Parcel } from './batch';
import { isTraceRef } from './links';
import { reverseRecords } from './reverse';

interface Occasion {
	customers: Customers;
	runId: string;
	hasNewLinks: boolean;
}

function isMended(state: State, hold: Hold, { customers, runId, hasNewLinks }: Occasion): boolean {
	const { cause, sample, waitsFor } = hold;
	if (hold.release) return true;
	if (cause === 'no_customer' && isTraceRef(hold.customer)) return hasNewLinks;
	if (hold.heldIn === runId) return false;
	switch (cause) {
		case 'no_customer':
			return !!sample && !(customerFor(sample, customers) instanceof BillingError);
		case 'no_price':
			return !!sample && !(state.tables.rate(sample, pricedMsOf(sample)) instanceof BillingError);
		case 'no_subscription':
		case 'two_subscriptions':
			return waitsFor !== coverOf(state, customers, hold.customer);
		case 'in_future':
			return state.now >= Number(waitsFor);
		case 'rejected':
			return state.book.pricesSavedMs > Number(waitsFor ?? hold.heldMs);
		default:
			return false;
	}
}

/** Decides an event in doubt. One that Stripe has gets its receipt, and stays on its line. */
export function decideEvent(state: State, hold: Hold, decision: Release['decision']): void {
	const { event } = hold;
	const place = event && placeOf(state, event);
	if (!event || !place) return;
	if (decision === 'delivered') {
		return addReceipts(state.transaction, [
			{ ...event, status: 'confirmed', recordedMs: state.now },
		]);
	}
	const charge = withdraw(state, place.line, event);
	if (decision === 'resend' || decision === 'bill_now') reroute(place.tab, charge);
	else noteUncharged(place.period, withTimes(charge));
}

function decideCharge(state: State, { key, customer, charge, release }: Hold): void {
	const tab = charge && state.accounts.tab(customer, charge.subscription);
	if (!tab || release?.decision === 'discard' || release?.decision === 'free') return;
	noteCharged(tab, key);
	const { subscription, ...own } = charge;
	if (release?.decision !== 'delivered') reroute(tab, own);
}

/** Voids the records that these correct. Where that cannot be done, they stay in conflict. */
async function voidOriginals(state: State, customer: string, usage: Usage[]) {
	const { keptIds, records } = await reverseRecords(
		state,
		customer,
		usage.flatMap(({ id }) => id ?? []),
	);
	// Of several corrections under one id, the last is the right one.
	const tableOf = new Map(records.map(({ id, table }) => [id, table]));
	const last = [...groupBy(usage, ({ id }) => id)].map(([id, same]): Repriced => ({
		...same.at(-1)!,
		priced_at: tableOf.get(id),
	}));
	return groupBy(last, ({ id }) => keptIds.has(id));
}

async function parcelsOf(state: State, hold: Hold): Promise<Parcel[]> {
	const { decision, ...edits } = hold.release ?? {};
	const content = await readContent(state.transaction, hold);
	const isCounted = decision === 'bill_now' || decision === 'free';
	const parcel: Parcel = {
		usage: content.usage,
		rejected: [],
		receivedMs: hold.heldMs,
		heldMs: hold.heldMs,
		decision,
		isOfAnyAge: hold.cause !== 'too_old' && hold.cause !== 'unreadable',
		isNew: hold.cause === 'conflict' && isCounted,
		mayOverlap: hold.cause === 'overlap' && isCounted,
	};
	for (const unread of content.unread) {
		const options = { now: hold.heldMs, defaults: edits, rejectEmpty: true, matchesSpans: true };
		const read = await readUsage(unread, options);
		for (const usage of read.usage) parcel.usage.push(usage);
		if (decision !== 'delivered') parcel.rejected?.push(...read.rejected);
	}
	parcel.usage = parcel.usage.map((usage) => ({ ...usage, ...edits }));
	if (hold.cause !== 'conflict') return [parcel];
	if (decision === 'delivered') return [{ ...parcel, isNew: true }];
	if (decision !== 'replace') return [parcel];
	const byOutcome = await voidOriginals(state, hold.customer, parcel.usage);
	return [...byOutcome].map(([isNew, usage]) => ({ ...parcel, usage, isNew }));
}

function oneBatchOf(holds: Hold[]): Hold[] {
	const correcting = new Set<string>();
	let records = 0;
	return holds.filter(({ customer, release, records: own }) => {
		// A customer's second correction must find the first one stored.
		const isCorrection = release?.decision === 'replace';
		if (records >= RECORDS_PER_BATCH || (isCorrection && correcting.has(customer))) return false;
		if (isCorrection) correcting.add(customer);
		records += own;
		return true;
	});
}

/** Takes mended and released holds out, and gives their usage to be taken like a first delivery. */
export async function retryHolds(state: State, occasion: Occasion) {
	const parcels: Parcel[] = [];
	const mended = state.holds.filter((one) => isMended(state, one, occasion));
	const chosen = oneBatchOf(mended);
	if (chosen.length > 0) await preloadContent(state.transaction, chosen);
	for (const hold of chosen) {
		const { decision } = hold.release ?? {};
		if (hold.event) decideEvent(state, hold, decision);
		else if (hold.charge) decideCharge(state, hold);
		else if (decision !== 'discard') parcels.push(...(await parcelsOf(state, hold)));
		await removeHold(state.transaction, hold);
	}
	return { parcels, isDone: chosen.length === mended.length };
}
