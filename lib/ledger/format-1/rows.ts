import { chunk, groupBy } from '../../collections';
import { toIso } from '../../time';
import type { RejectedUsage } from '../../usage/types';
import { RECORDS_PER_ROW } from './limits';
import { encodePayload, type Payload } from './payload';
import type { InboxRow } from './tables';
import type { Cause, InboxState } from './types';

/** Something that cannot be billed yet, and why. */
export interface Hold {
	cause: Cause;
	reason: string;
	payload: Payload;
	/** The hash of the rules that held it. A run under other rules releases it by itself. */
	rules?: string;
}

function subjectOf(payload: Payload) {
	if ('usage' in payload) return payload.usage[0];
	return 'event' in payload ? payload.event : undefined;
}

export function inboxRow(key: string, now: number, payload: Payload, hold?: Hold): InboxRow {
	const subject = hold && subjectOf(payload);
	return {
		key,
		state: (hold ? 'held' : 'open') satisfies InboxState,
		cause: hold?.cause ?? '',
		reason: hold?.reason ?? '',
		stripe_customer_id: subject?.stripe_customer_id ?? '',
		model: subject?.model ?? '',
		decision: '',
		records: 'usage' in payload ? payload.usage.length : 1,
		received_at: toIso(now),
		claim: '',
		rules: hold?.rules ?? '',
		payload: encodePayload(payload),
	};
}

/** Puts the usage of one customer and model that is held for one reason into shared rows. */
function packed(holds: Hold[]): Hold[] {
	const groups = groupBy(holds, (hold) => {
		if (!('usage' in hold.payload)) return hold;
		const [usage] = hold.payload.usage;
		return JSON.stringify([
			hold.reason,
			usage?.stripe_customer_id,
			usage?.customer_ref,
			usage?.model,
		]);
	});
	return [...groups.values()].flatMap((group) => {
		const usage = group.flatMap(({ payload }) => ('usage' in payload ? payload.usage : []));
		if (usage.length === 0) return group;
		return chunk(usage, RECORDS_PER_ROW).map((part) => ({ ...group[0], payload: { usage: part } }));
	});
}

export const heldRows = (holds: Hold[], keyPrefix: string, now: number): InboxRow[] =>
	packed(holds).map((hold, index) => inboxRow(`${keyPrefix}-h${index}`, now, hold.payload, hold));

export const unreadable = ({ reason, data }: Omit<RejectedUsage, 'status'>): Hold => ({
	cause: 'unreadable',
	reason,
	payload: { unread: data ?? null },
});
