// Voids and corrections. They change what is due, and the run then moves the difference in Stripe.
import { groupBy } from '../../collections';
import { sum } from '../../decimal';
import { BillingError, explain, quote } from '../../errors';
import { HOUR_MS, toIso } from '../../time';
import { amountsOf } from '../../usage/types';
import { raise } from '../books/alerts';
import {
	type AmendmentRequest,
	type AmendmentResult,
	type Amendment,
	type Correction,
} from '../books/amendments';
import type { Entry } from '../books/entries';
import { type BookedRecord, type Repriced, usageIn } from '../books/records';
import type { State } from '../books/state';
import type { Customers } from '../customers';
import { Batch } from './batch';
import { reverseHours, reverseRecords } from './reverse';

class CannotAmend extends BillingError {}

/** What the request names may still be in the inbox. */
export class NothingToAmend extends CannotAmend {}

/** Usage as it was billed. */
type Billed = Repriced & { isFree: boolean };

/** The hour's start may precede its period, and would then get another. */
function billedIn(entry: Entry): Billed {
	const { customer, timeMs, table, periodStartMs, model, tokenType, quantity } = entry;
	const starts = [table, periodStartMs].filter((startMs) => startMs < timeMs + HOUR_MS);
	const timestamp = toIso(Math.max(timeMs, ...starts));
	const who = customer.startsWith('cus_')
		? { stripe_customer_id: customer }
		: { customer_ref: customer };
	const terms = { priced_at: table, isFree: !entry.subscription };
	return { ...who, model, token_type: tokenType, value: quantity, timestamp, ...terms };
}

const billedAs = (record: BookedRecord): Billed => ({
	...usageIn(record),
	priced_at: record.table,
	isFree: !record.subscription,
});

function corrected({ tables }: State, usage: Billed[], correction: Correction): Billed[] {
	const { counts, atLatestPrices, ...changes } = correction;
	const names = {
		...changes,
		...(changes.stripe_customer_id && { isFree: false }),
		...(atLatestPrices && { priced_at: tables.latest.savedMs }),
	};
	const [first] = usage;
	if (!counts || !first) return usage.map((one) => ({ ...one, ...names, cumulative: undefined }));
	// The parts of a record that grew become one, which keeps each count that was not corrected.
	const fields = new Set(usage.flatMap((part) => amountsOf(part).map(([field]) => field)));
	const totals = [...fields].map((field) => {
		const total = sum(usage.map((part) => Object.fromEntries(amountsOf(part))[field] ?? 0));
		return [field, /_(tokens|calls)$/.test(field) ? total.toNumber() : total.toFixed()];
	});
	const stale = {
		cumulative: undefined,
		stated_cost_usd: undefined,
		estimated: undefined,
		warnings: undefined,
	};
	return [{ ...first, ...Object.fromEntries(totals), ...stale, ...names, ...counts }];
}

async function reverse(state: State, { customer, selection }: AmendmentRequest) {
	if (!('id' in selection)) {
		const { booked, records, entries } = await reverseHours(
			state,
			customer,
			selection,
			selection.model,
		);
		if (booked.length > 0) return { usage: booked.map(billedIn), records: records.length, entries };
		throw new NothingToAmend(
			`The ledger has no billed usage of ${quote(customer)} in those hours`,
			'Check the customer and the times. Hours can be changed for 45 days, and held usage is released.',
		);
	}
	const { records, entries, isKnown, keptIds } = await reverseRecords(state, customer, [
		selection.id,
	]);
	if (records.length > 0) return { usage: records.map(billedAs), records: 1, entries };
	const name = `${quote(selection.id)} of ${quote(customer)}`;
	if (keptIds.size > 0)
		throw new CannotAmend(
			`The record ${name} is void already`,
			'Send it under a new id to bill it.',
		);
	throw isKnown
		? new CannotAmend(`The record ${name} is no longer kept singly`, 'Void or correct its hour.')
		: new NothingToAmend(
				`The ledger has billed no record ${name}`,
				'Check the id and the customer.',
			);
}

/** It throws before it changes anything. */
export async function amend(
	state: State,
	request: AmendmentRequest,
	{ customers, runId }: { customers: Customers; runId: string },
): Promise<AmendmentResult> {
	const { usage, records, entries } = await reverse(state, request);
	const { correction } = request;
	if (correction) {
		const byFree = groupBy(corrected(state, usage, correction), ({ isFree }) => isFree);
		await new Batch(state, customers, runId).take(
			[...byFree].map(([wasFree, same]) => ({
				usage: same.map(({ isFree, ...one }) => one),
				decision: wasFree ? 'free' : undefined,
				receivedMs: state.now,
				isNew: true,
				isOfAnyAge: true,
			})),
		);
	}
	const voided = sum(entries.map(({ amount }) => amount)).neg();
	return { records, voided: voided.toFixed(), currency: entries[0]?.currency ?? '' };
}

/** A request that cannot be applied is closed, and the operator is told. */
export async function applyAmendment(
	state: State,
	request: Amendment,
	context: { customers: Customers; runId: string },
): Promise<void> {
	request.appliedMs = state.now;
	try {
		request.result = await amend(state, request, context);
	} catch (error) {
		if (!(error instanceof CannotAmend)) throw error;
		request.failure = explain(error);
		const { key, customer } = request;
		const text = `A void or correction was not made. ${error.message}.`;
		const alert = {
			key: `amendment ${key}`,
			kind: 'amendment_failed',
			text,
			fix: error.fix,
			customer,
		};
		raise(state.alerts, { ...alert, severity: 'problem' }, state.now);
	}
}
