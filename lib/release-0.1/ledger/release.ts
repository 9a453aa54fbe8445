import { isObject, type Json } from '../../collections';
import { attempt, badField, BillingError } from '../../errors';
import { decodePayload } from '../../ledger/format-1/payload';
import { distinctHeld } from '../../ledger/format-1/read';
import type { InboxRow } from '../../ledger/format-1/tables';
import { CAUSES, DECISIONS } from '../../ledger/format-1/types';

const FILTERS = ['key', 'cause', 'stripe_customer_id', 'model'] as const;
const CHANGES = ['decision', 'set_stripe_customer_id', 'set_model'] as const;
const CHOICES: Record<string, readonly string[]> = { cause: CAUSES, decision: DECISIONS };

type Request = Partial<Record<(typeof FILTERS | typeof CHANGES)[number], string>>;

/** A misspelt field would widen the request, so it is refused. */
function readRequest(input: unknown, fields: readonly string[]): Request {
	const entries = Object.entries(isObject(input) ? input : {});
	for (const [field, value] of entries) {
		if (!fields.includes(field)) {
			throw badField('A field', field, 'is unknown', `Use ${fields.join(', ')}.`);
		}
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

const matching = (rows: Json[], request: Request): InboxRow[] =>
	distinctHeld(rows).filter((row) =>
		FILTERS.every((field) => !request[field] || row[field] === request[field]),
	);

function contentOf({ payload }: InboxRow) {
	const content = attempt(() => decodePayload(payload));
	return content instanceof BillingError ? { unread: payload } : content;
}

/** Held rows with their reasons and their content. */
export function listHeld(rows: Json[], filter: unknown) {
	return matching(rows, readRequest(filter, FILTERS)).map((row) => {
		const { key, cause, reason, stripe_customer_id, model, records, received_at: held_at } = row;
		return {
			key,
			cause,
			reason,
			stripe_customer_id,
			model,
			records,
			held_at,
			...contentOf(row),
		};
	});
}

/** The changes that hand the chosen rows to the next run. */
export function releaseHeld(rows: Json[], input: unknown) {
	const request = readRequest(input, [...FILTERS, ...CHANGES]);
	if (!FILTERS.some((field) => request[field])) {
		throw new BillingError(
			'The request chooses no rows',
			`Give at least one of ${FILTERS.join(', ')}.`,
		);
	}
	return matching(rows, request).map((row) => ({
		key: row.key,
		decision: request.decision ?? '',
		stripe_customer_id: request.set_stripe_customer_id ?? row.stripe_customer_id,
		model: request.set_model ?? row.model,
	}));
}
