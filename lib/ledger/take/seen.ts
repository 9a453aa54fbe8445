import { Decimal } from '../../decimal';
import { formerIds } from '../../usage/bucket';
import { amountsOf, type Usage } from '../../usage/types';
import { HELD_MARKS } from '../books/holds';
import { FINGERPRINT_LENGTH, IDS, type Level, MARK_LENGTH } from '../books/records';
import type { Transaction } from '../books/transaction';
import { fingerprint as oldFingerprint } from '../format-1/seen';
import { mayBeIn, sieveOf } from './sieve';
import { OldIds } from '../takeover/ids';

type Identified = { usage: Usage; fingerprint?: string };

export const levelOf = (usage: Usage): Level =>
	Object.fromEntries(amountsOf(usage).map(([field, amount]) => [field, String(amount)]));

/** What earlier batches took or hold, of the fingerprints that matter to this one. */
export class Seen {
	/** The digests that each fingerprint came with, with spaces between. A correction adds one. */
	private readonly digests = new Map<string, string>();
	private readonly levels = new Map<string, Level>();
	private readonly held = new Set<string>();
	private readonly oldMs = new Map<string, number>();

	static async read(transaction: Transaction, wanted: Set<string>): Promise<Seen> {
		const seen = new Seen();
		if (wanted.size === 0) return seen;
		const sieve = sieveOf(wanted);
		for await (const { value } of transaction.scan(IDS)) {
			const { marks, levels } = value;
			for (let at = 0; at < marks.length; at += MARK_LENGTH) {
				if (!mayBeIn(sieve, marks, at)) continue;
				const fingerprint = marks.slice(at, at + FINGERPRINT_LENGTH);
				if (!wanted.has(fingerprint)) continue;
				seen.add(fingerprint, marks.slice(at + FINGERPRINT_LENGTH, at + MARK_LENGTH));
			}
			for (const [grown, level] of levels) if (wanted.has(grown)) seen.raise(grown, level);
		}
		for (const marks of (await transaction.openAll(HELD_MARKS)).values()) {
			for (const mark of marks)
				if (wanted.has(mark.slice(0, FINGERPRINT_LENGTH))) seen.held.add(mark);
		}
		return seen;
	}

	/** Adds what release 0.1 billed under the same ids. */
	async readOld(transaction: Transaction, records: Identified[][]): Promise<void> {
		const named: Array<[old: string, own: string]> = [];
		const old = await OldIds.read(transaction, () => {
			for (const { usage, fingerprint } of records.flat()) {
				if (!usage.id || !fingerprint) continue;
				for (const id of formerIds(usage.id))
					named.push([oldFingerprint('usage', id), fingerprint]);
			}
			return new Set(named.map(([one]) => one));
		});
		for (const [one, own] of named) {
			const seenMs = old?.seenMs.get(one);
			if (seenMs) this.oldMs.set(own, seenMs);
			for (const level of old?.levels.get(one) ?? []) this.raise(own, level);
		}
	}

	/** A time that the record which 0.1 billed under this id was not later than. */
	billedBefore(fingerprint: string): number | undefined {
		return this.oldMs.size > 0 ? this.oldMs.get(fingerprint) : undefined;
	}

	has(fingerprint: string): boolean {
		return this.digests.has(fingerprint) || this.levels.has(fingerprint);
	}

	hasLevel(fingerprint: string): boolean {
		return this.levels.has(fingerprint);
	}

	/** It was billed or is held, with the same counts. */
	isRepeat(fingerprint: string, digest: string): boolean {
		return (
			this.digests.get(fingerprint)?.includes(digest) ||
			(this.held.size > 0 && this.held.has(fingerprint + digest))
		);
	}

	add(fingerprint: string, digest: string): void {
		const known = this.digests.get(fingerprint);
		this.digests.set(fingerprint, known ? `${known} ${digest}` : digest);
	}

	hold(mark: string): void {
		this.held.add(mark);
	}

	raise(fingerprint: string, level: Level): void {
		const highest = this.levels.get(fingerprint) ?? {};
		for (const [field, amount] of Object.entries(level)) {
			highest[field] = Decimal.max(amount, highest[field] ?? 0).toFixed();
		}
		this.levels.set(fingerprint, highest);
	}

	/** Of a record that is known to grow: what it has beyond its billed level, if it has a level. */
	growthOf(fingerprint: string, usage: Usage): Usage | 'none' | undefined {
		const billed = this.levels.get(fingerprint);
		if (!billed) return undefined;
		let hasGrown = false;
		const growth = amountsOf(usage).map(([field, amount]) => {
			const more = Decimal.max(0, Decimal.sub(amount, billed[field] ?? 0));
			hasGrown ||= !more.isZero();
			return [field, typeof amount === 'string' ? more.toFixed() : more.toNumber()];
		});
		return hasGrown ? { ...usage, ...Object.fromEntries(growth) } : 'none';
	}
}
