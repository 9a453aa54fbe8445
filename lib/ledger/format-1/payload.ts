import type { Json } from '../../collections';
import { BillingError } from '../../errors';
import { TOKEN_TYPES, type Usage } from '../../usage/types';
import { parseStored } from './state';
import type { LedgerEvent } from './types';

/** What an inbox row holds: usage, input that could not be read, or an event in doubt. */
export type Payload = { usage: Usage[] } | { unread: unknown } | { event: LedgerEvent };

/** Usage is stored as a table, which halves its size. */
interface UsageTable {
	fields: string[];
	rows: unknown[][];
}

type Stored = { format: 1 } & (UsageTable | Exclude<Payload, { usage: Usage[] }>);

function toTable(usage: Usage[]): UsageTable {
	const fields = [...new Set(usage.flatMap(Object.keys))];
	return { fields, rows: usage.map((one) => fields.map((field) => one[field as keyof Usage])) };
}

const COUNTS = TOKEN_TYPES.map((type) => `${type}_tokens`);

/** The checks that keep a record from stopping a whole run. A row can be edited by hand. */
export const isUsage = (item: Json): item is Json & Usage =>
	typeof item.model === 'string' &&
	typeof item.timestamp === 'string' &&
	!Number.isNaN(Date.parse(item.timestamp)) &&
	('token_type' in item
		? typeof item.value === 'string' && /^\d+(\.\d+)?$/.test(item.value)
		: COUNTS.every((field) => Number.isSafeInteger(item[field])));

function fromTable({ fields, rows }: UsageTable): Usage[] {
	return rows.map((row) => {
		const usage: Json = {};
		fields.forEach((field, index) => {
			if (row[index] !== null) usage[field] = row[index];
		});
		if (isUsage(usage)) return usage;
		throw new BillingError(
			'A record in billing_inbox has no usable model, time or count',
			'Send the usage to the intake again, and discard this row.',
		);
	});
}

export const encodePayload = (payload: Payload): string =>
	JSON.stringify({ format: 1, ...('usage' in payload ? toTable(payload.usage) : payload) });

export function decodePayload(text: string): Payload {
	const stored = parseStored<Stored>(text, 'The payload of a row in billing_inbox');
	if ('rows' in stored) return { usage: fromTable(stored) };
	return 'event' in stored ? { event: stored.event } : { unread: stored.unread };
}
