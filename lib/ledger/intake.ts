import { chunk } from '../collections';
import { noteGarbage } from '../garbage';
import { sumOf } from '../usage/counts';
import type { ReadOptions, ReadResult } from '../usage/read';
import { amountsOf, isQuantity, type Usage } from '../usage/types';
import { deliver, type Delivery } from './inbox';
import type { Ledger } from './ledger';
import { MAX_RECORDS_PER_CALL, MAX_REJECTS_PER_CALL, RECORDS_PER_ROW } from './limits';

const MAX_MESSAGES_IN_REPLY = 100;

/** To be given to `readUsage` for whatever is then recorded. */
export const INTAKE_LIMITS = {
	maxRecords: MAX_RECORDS_PER_CALL,
	maxRejects: MAX_REJECTS_PER_CALL,
	matchesSpans: true,
} satisfies Partial<ReadOptions>;

export interface Acknowledgement {
	accepted: number;
	rejected: number;
	reasons: string[];
	warnings: string[];
}

/** A gateway may log a request before it knows the counts, and again when it does. */
const isProvisional = (usage: Usage) =>
	usage.estimated || (!isQuantity(usage) && sumOf(usage) === 0);

const contentOf = (usage: Usage) => JSON.stringify([usage.model, amountsOf(usage)]);

/** Drops plain repeats. The same id with other counts is kept, for the run to bill or hold. */
function withoutRepeats(usage: Usage[]): Usage[] {
	const kept: Usage[] = [];
	const places = new Map<string, number>();
	for (const one of usage) {
		const key = one.id && `${one.stripe_customer_id ?? one.customer_ref}\n${one.id}`;
		const place = key ? places.get(key) : undefined;
		const first = place === undefined ? undefined : kept[place];
		if (!first) {
			if (key) places.set(key, kept.length);
			kept.push(one);
		} else if (isProvisional(first) && !isProvisional(one)) kept[place!] = one;
		else if (contentOf(first) !== contentOf(one) && (isProvisional(first) || !isProvisional(one))) {
			kept.push(one);
		}
	}
	return kept;
}

/** Stores what was read, rejects included. Whoever sent it may be answered once this returns. */
export async function recordUsage(
	ledger: Ledger,
	read: Pick<ReadResult, 'usage' | 'rejected'> & Partial<Pick<ReadResult, 'links' | 'notices'>>,
): Promise<Acknowledgement> {
	const { rejected, links = [], notices = [] } = read;
	const usage = withoutRepeats(read.usage);
	const deliveries = chunk(usage, RECORDS_PER_ROW).map((part): Delivery => ({ usage: part }));
	if (links.length > 0) deliveries.unshift({ usage: [], links });
	if (rejected.length > 0) {
		deliveries.push({
			usage: [],
			rejected: rejected.map(({ reason, data }) => ({ reason, data })),
		});
	}
	await deliver(ledger, deliveries);
	noteGarbage(usage.length);
	const warnings = new Set([...notices, ...usage.flatMap((one) => one.warnings ?? [])]);
	return {
		accepted: usage.length,
		rejected: rejected.length,
		reasons: rejected.slice(0, MAX_MESSAGES_IN_REPLY).map(({ reason }) => reason),
		warnings: [...warnings].slice(0, MAX_MESSAGES_IN_REPLY),
	};
}
