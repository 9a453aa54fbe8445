// The identifiers of 0.1's events that the ledger has adopted. 0.1 can have stored one many times.
import { fingerprintOf, FINGERPRINT_LENGTH } from '../books/records';
import type { Kind, Transaction } from '../books/transaction';
import type { Posted } from './periods';

export const ADOPTED: Kind<{ fingerprints: string }> = {
	name: 'old-events',
	isDense: true,
	empty: () => ({ fingerprints: '' }),
};

/** Gives those that are new, and remembers them. Call it once in a transaction. */
export async function adoptOnce<T>(
	transaction: Transaction,
	items: T[],
	postedOf: (item: T) => Posted,
): Promise<T[]> {
	if (items.length === 0) return [];
	const fresh = new Map<string, T>();
	const span = { fromMs: Infinity, toMs: 0 };
	for (const item of items) {
		const { identifier, timestamp } = postedOf(item);
		const fingerprint = fingerprintOf('', identifier);
		if (!fresh.has(fingerprint)) fresh.set(fingerprint, item);
		span.fromMs = Math.min(span.fromMs, Date.parse(timestamp));
		span.toMs = Math.max(span.toMs, Date.parse(timestamp));
	}
	for await (const { value } of transaction.scan(ADOPTED, span)) {
		for (let at = 0; at < value.fingerprints.length; at += FINGERPRINT_LENGTH) {
			fresh.delete(value.fingerprints.slice(at, at + FINGERPRINT_LENGTH));
		}
	}
	if (fresh.size > 0) {
		transaction.add(
			ADOPTED,
			transaction.newKey(),
			{ fingerprints: [...fresh.keys()].join('') },
			span,
		);
	}
	return [...fresh.values()];
}
