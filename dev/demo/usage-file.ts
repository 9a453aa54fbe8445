import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Decimal } from '../../lib/decimal';
import { DistinctUsage } from '../../lib/usage/distinct';
import { readUsage } from '../../lib/usage/read';
import { isQuantity, TOKEN_TYPES, type Usage } from '../../lib/usage/types';

export const SAMPLE_FILE = join(__dirname, 'sample-usage.jsonl');

export interface SentLine {
	customer: string;
	model: string;
	tokenType: string;
	amount: Decimal;
}

export interface UsageFile {
	bytes: Buffer;
	/** Summed here, apart from the ledger, to be compared with what Stripe ends up with. */
	lines: SentLine[];
	/** A made-up Stripe customer for each gateway name in the file. */
	customerRefs: Map<string, string>;
}

const amountsByType = (usage: Usage): Array<[string, string | number]> =>
	isQuantity(usage)
		? [[usage.token_type, usage.value]]
		: TOKEN_TYPES.map((type) => [type, usage[`${type}_tokens`]]);

export async function readUsageFile(path: string): Promise<UsageFile> {
	const bytes = readFileSync(path);
	const { usage: all, rejected } = await readUsage(bytes, { now: Date.now() });
	if (all.length === 0) throw new Error(`${path} holds no usage. ${rejected[0]?.reason ?? ''}`);
	const distinct = new DistinctUsage();
	all.forEach((usage, index) => distinct.add(usage, index));

	const customerRefs = new Map<string, string>();
	const lines = new Map<string, SentLine>();
	for (const { usage } of distinct.kept) {
		const { model, stripe_customer_id, customer_ref: ref = '' } = usage;
		const customer =
			stripe_customer_id ?? customerRefs.get(ref) ?? `cus_demo${customerRefs.size + 1}`;
		if (!stripe_customer_id) customerRefs.set(ref, customer);
		for (const [tokenType, value] of amountsByType(usage)) {
			const key = JSON.stringify([customer, model, tokenType]);
			const amount = Decimal.add(lines.get(key)?.amount ?? 0, value);
			if (!amount.isZero()) lines.set(key, { customer, model, tokenType, amount });
		}
	}
	return { bytes, lines: [...lines.values()], customerRefs };
}
