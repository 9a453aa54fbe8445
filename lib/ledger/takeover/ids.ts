// The ids that 0.1 billed. Its fingerprints say nothing of the customer or the counts.
import type { Level } from '../books/records';
import type { Kind, Transaction } from '../books/transaction';
import { FINGERPRINT_LENGTH } from '../format-1/seen';
import type { SeenRow } from '../format-1/tables';
import { RECORDS_PER_PAGE } from '../limits';
import { mayBeIn, sieveOf } from '../take/sieve';

/** Each batch of 0.1, with a time that none of its records is later than. */
type Batches = Array<[seenMs: number, fingerprints: string, levels: Array<[string, Level]>]>;

export const OLD_IDS: Kind<Batches> = { name: 'old-ids', isDense: true, empty: () => [] };

const CHARACTERS_PER_PAGE = RECORDS_PER_PAGE * FINGERPRINT_LENGTH;

/** A run reads many pages at once, so a large batch is cut up. */
function partsOf({ seen_at, fingerprints, levels }: SeenRow, now: number): Batches {
	const seenMs = Date.parse(seen_at) || now;
	const parts: Batches = [[seenMs, '', JSON.parse(levels || '[]')]];
	for (let at = 0; at < fingerprints?.length; at += CHARACTERS_PER_PAGE) {
		parts.push([seenMs, fingerprints.slice(at, at + CHARACTERS_PER_PAGE), []]);
	}
	return parts.filter(([, own, grown]) => own.length + grown.length > 0);
}

export function addOldIds(transaction: Transaction, rows: SeenRow[]): void {
	const { now } = transaction;
	let page: Batches = [];
	let length = Infinity;
	for (const part of rows.flatMap((row) => partsOf(row, now))) {
		if (length >= CHARACTERS_PER_PAGE) {
			transaction.add(OLD_IDS, transaction.newKey(), (page = []), { fromMs: now, toMs: now });
			length = 0;
		}
		page.push(part);
		length += JSON.stringify(part).length;
	}
}

export class OldIds {
	/** By 0.1's fingerprint. */
	readonly seenMs = new Map<string, number>();
	readonly levels = new Map<string, Level[]>();

	/** Most ledgers have none, so `wantedOf` is called only where there is something to look in. */
	static async read(transaction: Transaction, wantedOf: () => Set<string>) {
		let found: OldIds | undefined;
		let wanted: Set<string> | undefined;
		let sieve: Uint8Array | undefined;
		for await (const { value } of transaction.scan(OLD_IDS)) {
			wanted ??= wantedOf();
			(found ??= new OldIds()).pick(value, wanted, (sieve ??= sieveOf(wanted)));
		}
		return found;
	}

	private pick(batches: Batches, wanted: Set<string>, sieve: Uint8Array): void {
		for (const [seenMs, fingerprints, levels] of batches) {
			for (let at = 0; at < fingerprints.length; at += FINGERPRINT_LENGTH) {
				if (!mayBeIn(sieve, fingerprints, at)) continue;
				const one = fingerprints.slice(at, at + FINGERPRINT_LENGTH);
				if (wanted.has(one)) this.seenMs.set(one, Math.max(seenMs, this.seenMs.get(one) ?? 0));
			}
			for (const [one, level] of levels) {
				if (wanted.has(one)) this.levels.set(one, [...(this.levels.get(one) ?? []), level]);
			}
		}
	}
}
