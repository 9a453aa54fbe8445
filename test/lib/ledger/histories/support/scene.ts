import { DAY, HOUR, MINUTE } from '../../support/business';
import { Company, type Signed } from './company';
import type { Use } from './oracle';
import { Random } from './random';
import { Runs } from './runs';

export const CUSTOMERS = ['cus_A', 'cus_B', 'cus_C'];
export const FREE_CUSTOMER = 'cus_free';

/** What was sent under one id, and the uses that it stands for. One that grew has several. */
export interface Sent {
	record: Record<string, unknown>;
	uses: Use[];
	/** It was voided or corrected, or another record has been sent under its id. */
	isAmended?: boolean;
}

/** What the actions of one history share. */
export class Scene {
	readonly random: Random;
	readonly company: Company;
	readonly runs: Runs;
	readonly sent: Sent[] = [];
	/** The ids of second subscriptions, by customer. */
	readonly doubled = new Map<string, string>();
	/** Customers with an event that was cancelled in Stripe, or an invoice that was voided. */
	readonly cancelledFor = new Set<string>();
	readonly conflictDecision: 'replace' | 'discard';
	/** The kinds of thing that really occurred, and the whole course for whoever debugs it. */
	readonly met = new Set<string>();
	readonly log: string[] = [];

	constructor(layout: string, seed: number) {
		const random = (this.random = new Random(seed));
		this.company = new Company(layout, {
			seed,
			quantityInPackages: random.oneIn(2),
			linePerTier: random.oneIn(2),
			summaryLagMs: random.pick([0, 20 * MINUTE]),
			gracePeriodMs: random.pick([HOUR, HOUR, HOUR, 3 * DAY]),
		});
		this.company.wait(random.below(365 * 86_400) * 1000);
		this.runs = new Runs(this.company, random, (what, detail) => this.note(what, detail));
		this.conflictDecision = random.pick(['replace', 'discard']);
	}

	note(what: string, detail: unknown = '') {
		this.met.add(what);
		const text = typeof detail === 'string' ? detail : JSON.stringify(detail);
		this.log.push(`${new Date(this.company.nowMs).toISOString()} ${what} ${text}`);
	}

	get running(): Signed[] {
		return this.company.story.contracts.filter(({ endMs }) => endMs > this.company.nowMs);
	}
}
