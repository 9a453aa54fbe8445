import type { Usage } from '../usage/types';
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

function fromTable({ fields, rows }: UsageTable): Usage[] {
	return rows.map((row) => {
		const usage: Record<string, unknown> = {};
		fields.forEach((field, index) => {
			if (row[index] !== null) usage[field] = row[index];
		});
		return usage as unknown as Usage;
	});
}

export const encodePayload = (payload: Payload): string =>
	JSON.stringify({ format: 1, ...('usage' in payload ? toTable(payload.usage) : payload) });

export function decodePayload(text: string): Payload {
	const stored = parseStored<Stored>(text, 'The payload of a row in billing_inbox');
	if ('rows' in stored) return { usage: fromTable(stored) };
	return 'event' in stored ? { event: stored.event } : { unread: stored.unread };
}
