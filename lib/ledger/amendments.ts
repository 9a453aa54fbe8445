// Asking for a void or a correction. The next run makes it, after the usage that is still waiting.
import { randomUUID } from 'crypto';
import { readStripeCustomer } from '../billing/metering/amount';
import type { Json } from '../collections';
import { sum } from '../decimal';
import { badField, BillingError } from '../errors';
import { isBlank } from '../tables';
import { HOUR_MS } from '../time';
import { parseTimestamp } from '../usage/timestamp';
import { TOKEN_TYPES } from '../usage/types';
import { readName, readTokenAmount, requiredName } from '../usage/values';
import {
	type AmendmentRequest,
	AMENDMENTS,
	type Correction,
	type Selection,
} from './books/amendments';
import { openState, type State } from './books/state';
import { inspect, transact } from './books/transaction';
import { readCustomers } from './customers';
import type { Ledger } from './ledger';
import { amend, NothingToAmend } from './take/amend';

const COUNTS = [...TOKEN_TYPES.map((type) => `${type}_tokens`), 'value'];

function readHour(value: unknown, field: string): number {
	const timeMs = parseTimestamp(value);
	if (timeMs % HOUR_MS === 0) return timeMs;
	throw badField(
		field,
		value,
		'is not the start of a UTC hour',
		'Give whole hours, or name one record by its id.',
	);
}

function readSelection({ id, from, to, model }: Json): Selection {
	if (!isBlank(id)) return { id: String(id).trim() };
	if (isBlank(from))
		throw new BillingError(
			'The request names no usage',
			'Give a record\'s id, or "from" and "to".',
		);
	const fromMs = readHour(from, 'from');
	const toMs = isBlank(to) ? fromMs + HOUR_MS : readHour(to, 'to');
	if (toMs <= fromMs)
		throw badField('to', to, 'is not after from', 'Give the end of the last hour.');
	return { fromMs, toMs, model: readName(model, 'model') };
}

function readCorrection(input: Json, selection: Selection): Correction {
	const counts = COUNTS.filter((field) => !isBlank(input[field])).map((field) => {
		const amount = readTokenAmount(input[field], field);
		if (field === 'value') return [field, amount.toFixed()];
		if (amount.isInteger() && amount.lte(Number.MAX_SAFE_INTEGER))
			return [field, amount.toNumber()];
		throw badField(field, input[field], 'is not a whole number of tokens', 'Give the right count.');
	});
	if (counts.length > 0 && !('id' in selection)) {
		throw new BillingError(
			'Counts can be corrected for one record only',
			'Give its id, or void the hours and send the right usage.',
		);
	}
	const correction: Correction = {
		...(!isBlank(input.set_stripe_customer_id) && {
			stripe_customer_id: readStripeCustomer(input.set_stripe_customer_id),
		}),
		...(!isBlank(input.set_model) && { model: readName(input.set_model, 'set_model') }),
		...(counts.length > 0 && { counts: Object.fromEntries(counts) }),
		...(input.at_latest_prices === true && { atLatestPrices: true }),
	};
	if (Object.keys(correction).length > 0) return correction;
	throw new BillingError(
		'The correction changes nothing',
		'Give new counts, another customer or model, or ask for the latest prices.',
	);
}

/**
 * `input` has stripe_customer_id, and either id or from, to and model. A correction adds counts,
 * set_stripe_customer_id, set_model or at_latest_prices. `key` makes the request safe to repeat.
 */
export function readAmendment(action: 'void' | 'correct', input: Json): AmendmentRequest {
	const selection = readSelection(input);
	return {
		key: readName(input.key, 'key') ?? randomUUID(),
		customer: requiredName(
			input.stripe_customer_id,
			'stripe_customer_id',
			'Name the customer who was billed.',
		),
		selection,
		correction: action === 'correct' ? readCorrection(input, selection) : undefined,
		note: readName(input.note, 'note'),
	};
}

function totalsOf({ accounts, holds }: State, { customer, correction }: AmendmentRequest) {
	const names = new Set([customer, correction?.stripe_customer_id ?? customer]);
	const periods = [...names]
		.flatMap((name) => accounts.get(name)?.tabs ?? [])
		.flatMap((tab) => tab.periods);
	return {
		due: sum(periods.map(({ due }) => due)),
		held: holds.reduce((total, { records }) => total + records, 0),
	};
}

/**
 * What a request would void, bill instead and hold, with nothing changed. Nothing, where its usage
 * may still be in the inbox.
 */
export async function previewAmendment(ledger: Ledger, request: AmendmentRequest) {
	const customers = await readCustomers(ledger);
	try {
		return await inspect(ledger, async (transaction) => {
			const state = await openState(transaction);
			const before = totalsOf(state, request);
			const result = await amend(state, request, { customers, runId: '' });
			const after = totalsOf(state, request);
			const rebilled = after.due.minus(before.due).plus(result.voided).toFixed();
			return { ...result, rebilled, held: after.held - before.held };
		});
	} catch (error) {
		const [waiting] = await ledger.store.find(ledger.tables.inbox, [], { limit: 1 });
		if (error instanceof NothingToAmend && waiting) return undefined;
		throw error;
	}
}

export async function requestAmendment(ledger: Ledger, request: AmendmentRequest) {
	const { key } = request;
	const isSame = (one: AmendmentRequest) => one.key === key;
	const earlier = await inspect(ledger, async (transaction) =>
		(await transaction.open(AMENDMENTS)).find(isSame),
	);
	const result = earlier ? earlier.result : await previewAmendment(ledger, request);
	await transact(ledger, async (transaction) => {
		const all = await transaction.open(AMENDMENTS);
		if (!all.some(isSame)) all.push({ ...request, requestedMs: transaction.now });
	});
	const status = earlier?.failure ? 'failed' : earlier?.appliedMs ? 'applied' : 'queued';
	return {
		status,
		records: result?.records ?? null,
		voided: result?.voided ?? null,
		currency: result?.currency ?? null,
		key,
	};
}
