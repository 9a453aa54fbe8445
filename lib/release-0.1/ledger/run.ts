import { hash } from 'crypto';
import type { Json } from '../../collections';
import { badField } from '../../errors';
import { DEFAULT_METER, type MeterConfig } from '../../pricing/layout';
import { type PriceBook, readPriceBook } from '../../pricing/price-book';
import { storedMeterConfig } from '../../billing/rate-card/stored';
import { DAY_MS, toIso } from '../../time';
import { readCustomerMap } from '../../usage/customers';
import { ID_RETENTION_MS } from '../../ledger/format-1/limits';
import { readMoves } from './moves';

export interface RunSettings {
	/** Gives late usage the present time, so that it lands on an invoice that is still open. */
	billLateUsageNow: boolean;
	keepUsageDays: number;
}

/** What is fixed for the whole of one run. It is plain data, because it travels as an item. */
export interface Run {
	run_id: string;
	started_at: string;
	prune_usage_before: string;
	prune_history_before: string;
	rules_hash: string;
	rules: { prices: Json[]; customers: Json[]; billLateUsageNow: boolean };
}

export interface Rules {
	hash: string;
	book: PriceBook;
	meter: MeterConfig;
	customers: Map<string, string>;
	moves: Map<string, number>;
	billLateUsageNow: boolean;
}

export const rulesOf = ({ rules, rules_hash }: Run): Rules => ({
	hash: rules_hash,
	book: readPriceBook(rules.prices),
	meter: storedMeterConfig(rules.prices) ?? DEFAULT_METER,
	customers: readCustomerMap(rules.customers),
	moves: readMoves(rules.customers),
	billLateUsageNow: rules.billLateUsageNow,
});

export function startRun(
	id: string,
	now: number,
	{ billLateUsageNow, keepUsageDays }: RunSettings,
	{ prices, customers }: { prices: Json[]; customers: Json[] },
): Run {
	if (!(keepUsageDays >= 0 && keepUsageDays <= 3650)) {
		throw badField('Keep Usage', keepUsageDays, 'is not a number of days', 'Use 0 to 3650.');
	}
	const rules = { prices, customers, billLateUsageNow };
	const run = {
		run_id: id,
		started_at: toIso(now),
		prune_usage_before: toIso(now - keepUsageDays * DAY_MS),
		prune_history_before: toIso(now - ID_RETENTION_MS),
		rules_hash: hash('sha256', JSON.stringify(rules)).slice(0, 16),
		rules,
	};
	// A broken table stops the run here, before anything is claimed.
	rulesOf(run);
	return run;
}
