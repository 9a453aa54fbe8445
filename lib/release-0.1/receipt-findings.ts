// The part of the go-live check that reads the receipts of a 0.1 ledger.
import type { Cover, UsageCheck } from '../billing/go-live/customers';
import { type Finding, finding } from '../billing/go-live/finding';
import type { Receipt } from '../billing/receipt';
import { groupBy } from '../collections';
import { count, someOf } from '../wording';
import { missedByMove } from './missed-by-move';

function missedItem(receipt: Receipt, { subscription, fromMs }: Cover): boolean {
	const { startedMs, periodStartMs } = subscription;
	const inFirstPeriod = periodStartMs <= startedMs;
	if (Date.parse(receipt.timestamp) < startedMs) return inFirstPeriod;
	return missedByMove(receipt, subscription, fromMs);
}

function notBilled(customer: string, receipts: Receipt[], covers: Cover[]): Finding[] {
	const coverOf = (receipt: Receipt) =>
		covers.find(({ eventName }) => eventName === receipt.event_name);
	const names = (some: Receipt[]) => someOf([...new Set(some.map((one) => one.event_name))]);
	const uncovered = receipts.filter((receipt) => !coverOf(receipt));
	const early = receipts.filter((receipt) => {
		const cover = coverOf(receipt);
		return cover && missedItem(receipt, cover);
	});
	const findings: Finding[] = [];
	if (uncovered.length > 0) {
		const text = `${customer} uses ${names(uncovered)}, and no active subscription bills it`;
		const fix =
			covers.length > 0
				? "Move the customer's subscription to the current prices."
				: 'Subscribe the customer.';
		findings.push(finding('customers', 'problem', text, fix));
	}
	if (early.length > 0) {
		const text = `${customer} has ${count(early.length, 'event')} on ${names(early)} from before the subscription had that price`;
		const fix =
			'Stripe does not invoice them on this subscription. Add an invoice item in Stripe for what they are worth.';
		findings.push(finding('customers', 'warning', text, fix));
	}
	return findings;
}

const NO_RECEIPTS = finding(
	'customers',
	'warning',
	'No receipts were given, so customers who have usage and no subscription cannot be found',
	'Read billing_receipts in an earlier node, and name it in Receipt Table Node.',
);

/** Whether each customer is subscribed to what the receipts show that they use. */
export const receiptFindings =
	(receipts?: Receipt[]): UsageCheck =>
	(covers) => {
		if (!receipts) return [NO_RECEIPTS];
		const posted = receipts.filter(({ status }) => status !== 'skipped');
		return [...groupBy(posted, (receipt) => receipt.stripe_customer_id)].flatMap(
			([customer, own]) => notBilled(customer, own, covers.get(customer) ?? []),
		);
	};
