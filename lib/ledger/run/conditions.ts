// Alerts that follow from the ledger's state, and end when their cause does.
import { groupBy } from '../../collections';
import { Decimal, sum } from '../../decimal';
import { formatAmount } from '../../pricing/currency';
import { HOUR_MS } from '../../time';
import { count, someOf } from '../../wording';
import { type Alert, setAlerts } from '../books/alerts';
import type { Hold } from '../books/holds';
import type { State } from '../books/state';
import { subjectOf } from '../held';
import { type Ledger, MIB } from '../ledger';
import { isTraceRef } from '../take/links';

const FULL_STEPS = [70, 85, 95];

/** Each new hold of these needs a decision of its own. More of any other is the same news. */
const ONE_BY_ONE = ['conflict', 'not_invoiced', 'in_doubt'];

function heldAlert(subject: string, holds: [Hold, ...Hold[]]): Alert {
	const [{ cause, reason }] = holds;
	const records = holds.reduce((total, hold) => total + hold.records, 0);
	const customers = [...new Set(holds.map(({ customer }) => customer).filter(Boolean))];
	const { currency } = holds.find((hold) => hold.currency) ?? {};
	const amount =
		currency && sum(holds.filter((one) => one.currency === currency).map((one) => one.amount ?? 0));
	const worth = amount && currency ? `, worth ${formatAmount(amount, currency)} ${currency},` : '';
	const whose = customers.length > 0 ? ` of ${someOf(customers)}` : '';
	return {
		key: `held ${subject}`,
		kind: 'held_usage',
		severity: cause === 'in_future' || cause === 'in_doubt' ? 'notice' : 'problem',
		text: `${count(records, 'record')}${whose}${worth} ${records === 1 ? 'is' : 'are'} held as ${cause}.`,
		fix: reason,
		customer: customers.length === 1 ? customers[0] : undefined,
		amount: amount ? amount.toFixed() : undefined,
		currency,
		level: ONE_BY_ONE.includes(cause) ? records : String(records).length,
	};
}

function heldAlerts({ holds, now }: State): Alert[] {
	// A trace's customer usually comes with the next export.
	const waiting = holds.filter(
		(one) => !one.release && !(isTraceRef(one.customer) && one.heldMs > now - HOUR_MS / 2),
	);
	return [...groupBy(waiting, subjectOf)].map(([subject, same]) => heldAlert(subject, same));
}

const overdueAlerts = ({ accounts }: State): Alert[] =>
	accounts
		.tabs()
		.filter(([tab]) => tab.overdueSinceMs)
		.map(([tab, { customer }]) => ({
			key: `overdue ${tab.id}`,
			kind: 'payment_failed',
			severity: 'notice',
			text: `A payment of ${customer} has failed, and the subscription ${tab.id} is ${tab.status.replace('_', ' ')}.`,
			fix: 'Ask the customer to pay the open invoice or to save another card. Their usage is still billed.',
			customer,
		}));

function spaceAlerts({ spaceBytes }: Ledger, usedBytes: number): Alert[] {
	const percent = Math.floor((100 * usedBytes) / spaceBytes);
	const level = FULL_STEPS.findLast((step) => percent >= step);
	if (!level) return [];
	const mib = (bytes: number) => new Decimal(bytes).div(MIB).toFixed(0);
	return [
		{
			key: 'space',
			kind: 'tables_filling',
			severity: level === FULL_STEPS[0] ? 'notice' : 'problem',
			text: `n8n's Data Tables are ${percent}% full (${mib(usedBytes)} of ${mib(spaceBytes)} MiB). When they are full, usage is refused.`,
			fix: "Raise N8N_DATA_TABLES_MAX_SIZE_BYTES, and enter the new size in the ledger's credential.",
			level,
		},
	];
}

const UNCHECKED_ALERT: Alert = {
	key: 'unchecked',
	kind: 'unchecked',
	severity: 'problem',
	text: 'Usage is posted without a look at subscriptions or invoices, so some of it may never be invoiced.',
	fix: 'Pick your Stripe credential in Prepare batch and Finish run.',
};

export function updateConditions(state: State, usedBytes: number): void {
	const { alerts, book, accounts, transaction, now } = state;
	setAlerts(alerts, 'held_usage', heldAlerts(state), now);
	setAlerts(alerts, 'payment_failed', overdueAlerts(state), now);
	setAlerts(alerts, 'tables_filling', spaceAlerts(transaction.ledger, usedBytes), now);
	setAlerts(
		alerts,
		'unchecked',
		!book.tie && accounts.all().length > 0 ? [UNCHECKED_ALERT] : [],
		now,
	);
}
