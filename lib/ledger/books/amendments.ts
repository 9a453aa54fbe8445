import type { Kind } from './transaction';

/** What to void: one record by its id, or whole UTC hours, of one model or of all. */
export type Selection = { id: string } | { fromMs: number; toMs: number; model?: string };

/** What voided usage is billed as instead. Counts are for one record only. */
export interface Correction {
	stripe_customer_id?: string;
	model?: string;
	counts?: Record<string, number | string>;
	atLatestPrices?: boolean;
}

export interface AmendmentRequest {
	/** A request with the same key is made once. */
	key: string;
	customer: string;
	selection: Selection;
	/** Absent for a void. */
	correction?: Correction;
	note?: string;
}

export interface AmendmentResult {
	records: number;
	/** What the customer no longer owes, before any corrected usage is billed. */
	voided: string;
	currency: string;
}

export interface Amendment extends AmendmentRequest {
	requestedMs: number;
	appliedMs?: number;
	result?: AmendmentResult;
	/** Why it could not be applied. */
	failure?: string;
}

export const AMENDMENTS: Kind<Amendment[]> = { name: 'amendments', empty: () => [] };
