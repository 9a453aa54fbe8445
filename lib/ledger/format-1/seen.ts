import { hash } from 'crypto';
import { Decimal } from '../../decimal';
import { toIso } from '../../time';
import { amountsOf, isQuantity, type Usage } from '../../usage/types';
import type { SeenRow } from './tables';

/** 96 bits: among ten million ids, two share a fingerprint with a chance below 1 in 10^14. */
export const FINGERPRINT_LENGTH = 16;

export const fingerprint = (kind: 'usage' | 'row' | 'batch', id: string): string =>
	hash('sha256', `${kind}:${id}`, 'base64url').slice(0, FINGERPRINT_LENGTH);

/** How much of a growing report bucket is billed, by field. */
type Level = Record<string, string>;

const levelOf = (usage: Usage): Level =>
	Object.fromEntries(amountsOf(usage).map(([field, amount]) => [field, String(amount)]));

/** What earlier batches took, of the fingerprints that matter to this one, and what this one adds. */
export class Seen {
	private readonly known = new Set<string>();
	private readonly levels = new Map<string, Level>();
	/** The latest time that added usage bears. A decision can bill usage from the future. */
	private newest = '';
	private readonly added: string[] = [];
	private readonly addedLevels: Array<[string, Level]> = [];

	constructor(rows: SeenRow[], wanted: Set<string>) {
		for (const row of rows) this.read(row, wanted);
	}

	/** Takes over a row that may not have been stored, so that `toRow` holds it too. */
	adopt(row: SeenRow): void {
		this.dateFrom(row.seen_at);
		this.added.push(row.fingerprints);
		for (const level of JSON.parse(row.levels)) this.addedLevels.push(level);
	}

	has(print: string): boolean {
		return this.known.has(print);
	}

	add(print: string): void {
		this.known.add(print);
		this.added.push(print);
	}

	/** The part of this usage that is not billed yet: all, none, or the growth of a bucket. */
	unbilled(print: string, usage: Usage): Usage | undefined {
		if (this.known.has(print)) return undefined;
		const billed = this.levels.get(print);
		if (!billed) return usage;
		const growth = Object.entries(levelOf(usage)).map(
			([field, amount]) =>
				[field, Decimal.max(0, Decimal.sub(amount, billed[field] ?? 0))] as const,
		);
		if (growth.every(([, amount]) => amount.isZero())) return undefined;
		const plain = (amount: Decimal) => (isQuantity(usage) ? amount.toFixed() : amount.toNumber());
		return {
			...usage,
			...Object.fromEntries(growth.map(([field, amount]) => [field, plain(amount)])),
		};
	}

	addUsage(print: string, usage: Usage): void {
		this.dateFrom(usage.timestamp);
		if (!usage.cumulative) return this.add(print);
		this.raise(print, levelOf(usage));
		this.addedLevels.push([print, levelOf(usage)]);
	}

	toRow(now: number): SeenRow {
		const levels = JSON.stringify(this.addedLevels);
		this.dateFrom(toIso(now));
		return { seen_at: this.newest, fingerprints: this.added.join(''), levels };
	}

	private dateFrom(time: string): void {
		if (time > this.newest) this.newest = time;
	}

	private read({ fingerprints, levels }: SeenRow, wanted: Set<string>): void {
		for (let at = 0; at < fingerprints.length; at += FINGERPRINT_LENGTH) {
			const print = fingerprints.slice(at, at + FINGERPRINT_LENGTH);
			if (wanted.has(print)) this.known.add(print);
		}
		for (const [print, level] of JSON.parse(levels) as Array<[string, Level]>) {
			if (wanted.has(print)) this.raise(print, level);
		}
	}

	private raise(print: string, level: Level): void {
		const highest = this.levels.get(print) ?? {};
		for (const [field, amount] of Object.entries(level)) {
			highest[field] = Decimal.max(amount, highest[field] ?? 0).toFixed();
		}
		this.levels.set(print, highest);
	}
}
