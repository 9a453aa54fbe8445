import type { Alert, StoredAlert } from '../../ledger/books/alerts';
import type { Item } from './item';

/** By the alert's kind. */
const TITLES: Record<string, string> = {
	account_changed: 'The Stripe account changed',
	amendment_failed: 'Corrections that were not made',
	customers_unread: 'Stripe did not list your customers',
	extra_usage: 'Usage that the ledger did not send',
	invoice_difference: 'Invoices that differ from the ledger',
	key_expiring: 'A key is expiring',
	limit: 'Customers near a limit',
	low_balance: 'Low prepaid balances',
	missed_run: 'Billing is not running',
	no_card: 'Customers with no card',
	payment_failed: 'Failed payments',
	run_problem: 'The last run had a problem',
	sign_up_failed: 'Sign-ups that did not finish',
	subscription: 'Subscriptions that cannot be read',
	tables_filling: 'The tables are filling up',
	top_up_declined: 'Automatic top-ups that stopped',
	top_up_reversed: 'Refunded or disputed top-ups',
	unchecked: 'Billing without a look at Stripe',
	usage_warning: 'Warnings on billed usage',
};

const titleOf = (kind: string) =>
	TITLES[kind] ?? kind.replaceAll('_', ' ').replace(/^./, (first) => first.toUpperCase());

export function alertItem(alert: Alert & Partial<StoredAlert>, now: number): Item {
	const { key, kind, severity, text, fix, customer, amount, currency, isDismissed } = alert;
	return {
		...{ key, kind, severity, text, fix, customer, amount, currency, isDismissed },
		title: titleOf(kind),
		sinceMs: alert.raisedMs ?? now,
		canDismiss: alert.seenMs !== undefined,
	};
}
