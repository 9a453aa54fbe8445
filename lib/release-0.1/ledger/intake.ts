import { chunk, type Json } from '../../collections';
import { BillingError } from '../../errors';
import type { RejectedUsage, Usage } from '../../usage/types';
import { RECORDS_PER_ROW } from '../../ledger/format-1/limits';
import { isUsage } from '../../ledger/format-1/payload';
import { heldRows, inboxRow, unreadable } from '../../ledger/format-1/rows';
import type { InboxRow } from '../../ledger/format-1/tables';

const MAX_MESSAGES_IN_REPLY = 100;

export interface Intake {
	/** To be stored in one insert. */
	rows: InboxRow[];
	/** To be sent once they are stored. */
	reply: { accepted: number; rejected: number; reasons: string[]; warnings: string[] };
}

/** Takes normalised usage and rejects. `callId` is new for each call. */
export function readIntake(items: Json[], callId: string, now: number): Intake {
	const usage: Usage[] = [];
	const rejected: RejectedUsage[] = [];
	items.forEach((item, index) => {
		if (item.status === 'rejected') rejected.push(item as unknown as RejectedUsage);
		else if (isUsage(item)) usage.push(item);
		else {
			throw new BillingError(
				`Item ${index} is not a usage record`,
				'Put Aggregate Token Usage before this node, with the operation Normalize.',
			);
		}
	});
	const warnings = new Set(usage.flatMap((one) => one.warnings ?? []));
	const open = chunk(usage, RECORDS_PER_ROW).map((part, index) =>
		inboxRow(`${callId}-${index}`, now, { usage: part }),
	);
	return {
		rows: [...open, ...heldRows(rejected.map(unreadable), callId, now)],
		reply: {
			accepted: usage.length,
			rejected: rejected.length,
			reasons: rejected.slice(0, MAX_MESSAGES_IN_REPLY).map(({ reason }) => reason),
			warnings: [...warnings].slice(0, MAX_MESSAGES_IN_REPLY),
		},
	};
}
