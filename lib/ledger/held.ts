// Listing and releasing held usage.
import { groupBy, isObject } from '../collections';
import { sum } from '../decimal';
import { badField, BillingError } from '../errors';
import { toIso } from '../time';
import { readStripeCustomer } from '../billing/metering/amount';
import {
	type Cause,
	CAUSES,
	type Decision,
	DECISIONS,
	type Hold,
	HOLDS,
	readContent,
} from './books/holds';
import { inspect, transact } from './books/transaction';
import type { Ledger } from './ledger';
import { isTraceRef } from './take/links';

const FILTERS = ['key', 'cause', 'stripe_customer_id', 'model', 'group'] as const;
const CHANGES = ['decision', 'set_stripe_customer_id', 'set_model'] as const;
const CHOICES: Record<string, readonly string[]> = { cause: CAUSES, decision: DECISIONS };

/** A listing gives the records themselves up to this many. Narrow it by `key` to see the rest. */
const MAX_LISTED_RECORDS = 5000;

type Request = Partial<Record<(typeof FILTERS | typeof CHANGES)[number], string>>;

/** A misspelt field would widen the request, so it is refused. */
function readRequest(input: unknown, fields: readonly string[]): Request {
	const entries = Object.entries(isObject(input) ? input : {});
	for (const [field, value] of entries) {
		if (!fields.includes(field))
			throw badField('A field', field, 'is unknown', `Use ${fields.join(', ')}.`);
		const choices = CHOICES[field];
		if (typeof value !== 'string' || !value || (choices && !choices.includes(value))) {
			throw badField(
				field,
				value,
				'is not allowed',
				choices ? `Use one of ${choices.join(', ')}.` : 'Give it as text.',
			);
		}
	}
	return Object.fromEntries(entries);
}

/** The same for all usage that one mending would release. */
export function subjectOf({ cause, model, customer }: Hold): string {
	if (cause === 'no_price') return `${cause} ${model}`;
	return `${cause} ${cause === 'rejected' ? '' : isTraceRef(customer) ? 'traces' : customer}`.trim();
}

const matching = (holds: Hold[], request: Request): Hold[] =>
	holds.filter((hold) => {
		const own = { ...hold, stripe_customer_id: hold.customer, group: subjectOf(hold) };
		return (
			!hold.release && FILTERS.every((field) => !request[field] || own[field] === request[field])
		);
	});

export interface HeldSummary {
	cause: Cause;
	records: number;
	customers: number;
	/** What the priced part is worth. */
	amount: string | null;
	currency: string | null;
	/** When the oldest was held, and its reason. */
	since: string;
	reason: string;
}

export function summariseHolds(holds: Hold[]): HeldSummary[] {
	const waiting = matching(holds, {}).sort((a, b) => a.heldMs - b.heldMs);
	return [...groupBy(waiting, (hold) => hold.cause)].map(([cause, same]) => {
		const currency = same.find((hold) => hold.currency)?.currency ?? null;
		const priced = same.filter((hold) => hold.currency === currency);
		return {
			cause,
			records: same.reduce((total, hold) => total + hold.records, 0),
			customers: new Set(same.map((hold) => hold.customer).filter(Boolean)).size,
			amount: currency && sum(priced.map((hold) => hold.amount ?? 0)).toFixed(),
			currency,
			since: toIso(same[0].heldMs),
			reason: same[0].reason,
		};
	});
}

function describeEvent({ event }: Hold) {
	if (!event) return undefined;
	const { identifier, eventName, customer, model, tokenType, timeMs, value } = event;
	return {
		identifier,
		event_name: eventName,
		stripe_customer_id: customer,
		model,
		token_type: tokenType,
		timestamp: toIso(timeMs),
		value,
	};
}

/** `filter` chooses by any of key, cause, stripe_customer_id, model and group. */
export async function listHeld(ledger: Ledger, filter: unknown = {}) {
	const request = readRequest(filter, FILTERS);
	return await inspect(ledger, async (transaction) => {
		const holds = await transaction.open(HOLDS);
		const held = [];
		let room = MAX_LISTED_RECORDS;
		for (const hold of matching(holds, request)) {
			const { key, cause, reason, customer, model, records, amount = null, currency = null } = hold;
			const { usage, unread } =
				(room -= records) >= 0 ? await readContent(transaction, hold) : { usage: [], unread: [] };
			held.push({
				...{ key, cause, reason, stripe_customer_id: customer, model, records, amount, currency },
				group: subjectOf(hold),
				held_at: toIso(hold.heldMs),
				...(usage.length > 0 && { usage }),
				...(unread.length > 0 && { unread: unread.length === 1 ? unread[0] : unread }),
				...(hold.event && { event: describeEvent(hold) }),
			});
		}
		return { summary: summariseHolds(holds), held };
	});
}

/** A release that would do nothing, or not what it says, is refused before any is made. */
function checkRelease({ cause, charge, event }: Hold, request: Request): void {
	const { decision, set_stripe_customer_id, set_model } = request;
	if (decision === 'replace' && cause !== 'conflict') {
		throw badField(
			'decision',
			decision,
			`is for conflicts, and this usage is held as ${cause}`,
			'Choose by cause too.',
		);
	}
	if (cause === 'in_doubt' && (!decision || decision === 'free')) {
		throw new BillingError(
			'An event in doubt needs a decision',
			'Give the decision delivered, resend or discard.',
		);
	}
	if ((charge || event) && (set_stripe_customer_id || set_model)) {
		throw new BillingError(
			`Usage that is held as ${cause} is already counted for its customer and model`,
			'Release it as it is, and then correct its hours.',
		);
	}
}

/**
 * Hands the chosen usage to the next run. `input` is a filter, with any of decision,
 * set_stripe_customer_id and set_model. `agreedRecords` is how many the operator was asked about.
 */
export async function releaseHeld(
	ledger: Ledger,
	input: unknown,
	agreedRecords = Infinity,
): Promise<{ released: number; records: number }> {
	const request = readRequest(input, [...FILTERS, ...CHANGES]);
	if (!FILTERS.some((field) => request[field])) {
		throw new BillingError(
			'The request chooses no rows',
			`Give at least one of ${FILTERS.join(', ')}.`,
		);
	}
	const { decision, set_stripe_customer_id: customer, set_model: model } = request;
	const release = {
		decision: decision as Decision | undefined,
		...(customer && { stripe_customer_id: readStripeCustomer(customer) }),
		...(model && { model }),
	};
	return await transact(ledger, async (transaction) => {
		const chosen = matching(await transaction.open(HOLDS), request);
		const records = chosen.reduce((total, hold) => total + hold.records, 0);
		if (records > agreedRecords) {
			throw new BillingError(
				'More usage was held since you were asked',
				'Nothing was changed. Decide again.',
			);
		}
		for (const hold of chosen) checkRelease(hold, request);
		for (const hold of chosen) hold.release = release;
		return { released: chosen.length, records };
	});
}
