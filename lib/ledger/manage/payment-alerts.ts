// Customers whom Stripe cannot charge, or could not.
import { describeNoCard, NO_CARD_FIX } from '../../billing/subscriptions/collection';
import type { Tab } from '../books/accounts';
import { type Alert, setAlerts } from '../books/alerts';
import { type Contact, contactIn, type Directory } from '../books/directory';
import type { State } from '../books/state';
import { isRunning } from '../invoicing/route';
import { nextInvoiceOf } from '../invoicing/standing';

/** A pricing plan is paid through a billing profile, which is not read. */
export const hasNoCard = ({ collection, pricingPlan }: Tab, contact?: Contact): boolean =>
	contact?.hasCard === false &&
	collection.method === 'charge_automatically' &&
	!collection.paymentMethod &&
	!pricingPlan;

const noCardAlert = (state: State, tab: Tab, customer: string): Alert => ({
	key: `no card ${tab.id}`,
	kind: 'no_card',
	severity: 'notice',
	text: `${describeNoCard(customer)}.`,
	fix: NO_CARD_FIX,
	customer,
	amount: nextInvoiceOf(state, tab).toFixed(),
	currency: tab.currency,
});

const unreadAlert = (failure: string): Alert => ({
	key: 'contacts',
	kind: 'customers_unread',
	severity: 'notice',
	text: "Customers' names and cards could not be read from Stripe.",
	fix: failure,
});

export function updatePaymentAlerts(state: State, directory: Directory): void {
	const { accounts, alerts, now } = state;
	const tabs = accounts.tabs();
	const withoutCard = tabs
		.filter(([tab, { customer }]) => hasNoCard(tab, contactIn(directory, customer)))
		.filter(([tab]) => isRunning(tab, now))
		.map(([tab, { customer }]) => noCardAlert(state, tab, customer));
	setAlerts(alerts, 'no_card', withoutCard, now);
	// A cause that stopped the run, such as a revoked key, has been told already.
	const { failure } = directory;
	const isNews =
		failure && !alerts.some(({ kind, text }) => kind === 'run_problem' && text.includes(failure));
	setAlerts(alerts, 'customers_unread', isNews ? [unreadAlert(failure)] : [], now);

	const overdue = new Map(tabs.flatMap(([tab]) => (tab.overdueSinceMs ? [[tab.id, tab]] : [])));
	const byKey = new Map(alerts.map((alert) => [alert.key, alert]));
	for (const [id, amount] of Object.entries(directory.unpaid)) {
		const [tab, alert] = [overdue.get(id), byKey.get(`overdue ${id}`)];
		if (!tab) delete directory.unpaid[id];
		else if (alert) Object.assign(alert, { amount, currency: tab.currency });
	}
}
