import { groupBy } from '../../collections';
import { sum } from '../../decimal';
import type { Cause, Hold } from '../../ledger/books/holds';
import { subjectOf } from '../../ledger/held';
import { REASONS } from '../../ledger/take/admit';
import { isTraceRef } from '../../ledger/take/links';
import { count } from '../../wording';
import type { Item } from './item';

/** A cause with no advice here is explained by each hold's own reason. */
export const HELD: Record<Cause, { title: string; advice?: string }> = {
	no_price: {
		title: 'Usage with no price',
		advice:
			'In the workflow, add the model to Compute prices and execute Save prices. The next run bills what is held.',
	},
	no_customer: {
		title: 'Usage with no customer',
		advice: 'Say which Stripe customer it belongs to, and it is billed.',
	},
	no_subscription: {
		title: 'Usage with no subscription',
		advice: 'These customers had no subscription at the time, so no invoice would take it.',
	},
	two_subscriptions: {
		title: 'Customers with two subscriptions',
		advice:
			'Stripe would charge this usage twice. Cancel one of the subscriptions there, and the next run bills it.',
	},
	conflict: {
		title: 'Records sent twice with different counts',
		advice:
			'The first of each was billed. Decide whether the second corrects it or is another call.',
	},
	overlap: {
		title: 'Reports that cover the same time',
		advice:
			'The first report was billed, and this one is of another kind or has other buckets. Discard it if it holds the same usage.',
	},
	in_future: {
		title: 'Usage dated in the future',
		advice: "It is billed when its time comes. Check the sender's clock and time zone.",
	},
	too_old: {
		title: 'Usage too old to check for repeats',
		advice: 'IDs are not kept for that long, so it may have been billed before.',
	},
	unreadable: { title: 'Input that could not be read' },
	rejected: { title: 'Usage that Stripe rejected' },
	in_doubt: {
		title: 'Events that Stripe may or may not have',
		advice: 'Look at the meter in Stripe before you decide.',
	},
	not_invoiced: {
		title: 'Usage that Stripe left off an invoice',
		advice:
			'Stripe took it and did not invoice it. Bill it again, unless it was cancelled on purpose.',
	},
};

const USUAL = new Set<string>(Object.values(REASONS));

function heldItem(holds: [Hold, ...Hold[]]): Item {
	const [first] = holds;
	const { cause, reason, model, sample } = first;
	const records = holds.reduce((total, hold) => total + hold.records, 0);
	const customers = [...new Set(holds.map(({ customer }) => customer))].filter(
		(name) => name && !isTraceRef(name),
	);
	const { currency } = holds.find((hold) => hold.currency) ?? {};
	const priced = holds.filter((hold) => hold.currency === currency);
	const canMap = cause === 'no_customer' && !!sample?.customer_ref && !sample.stripe_customer_id;
	return {
		key: subjectOf(first),
		kind: 'held_usage',
		severity: cause === 'in_future' || cause === 'in_doubt' ? 'notice' : 'problem',
		title: HELD[cause].title,
		text: `${count(records, 'record')} ${records === 1 ? 'is' : 'are'} held.`,
		fix: reason,
		customer: customers.length === 1 ? customers[0] : undefined,
		amount: currency && sum(priced.map((hold) => hold.amount ?? 0)).toFixed(),
		currency,
		sinceMs: holds.reduce((earliest, hold) => Math.min(earliest, hold.heldMs), Infinity),
		held: {
			cause,
			records,
			model,
			customers,
			canMap,
			isUsual: canMap || USUAL.has(reason) || cause === 'no_price',
		},
	};
}

/** One for each mending. Usage that was released waits for nobody. */
export const heldItems = (holds: Hold[]): Item[] =>
	[
		...groupBy(
			holds.filter((hold) => !hold.release),
			subjectOf,
		).values(),
	].map(heldItem);
