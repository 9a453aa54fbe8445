import type { Tab } from '../books/accounts';
import type { State } from '../books/state';
import { UNCHECKED } from './lines';

/** The fields of a tab that has no usage yet. */
export const emptyTab = (now: number) => ({
	firstSeenMs: now,
	items: [],
	itemCount: 0,
	itemsRead: { signature: '', atMs: 0 },
	included: [],
	periods: [],
	owed: '0',
	waiting: [],
	adjustments: [],
	closings: [],
});

/** With no Stripe credential, a customer is taken to be subscribed to everything by the month. */
export function standInFor(state: State, customer: string): Tab {
	const { tabs } = state.accounts.ensure(customer);
	tabs[0] ??= {
		...emptyTab(state.now),
		id: UNCHECKED,
		status: 'active',
		billingMode: '',
		currency: state.tables.bookOf(state.tables.latest).currency,
		startedMs: 0,
		periodStartMs: 0,
		periodEndMs: 0,
		cycle: { unit: 'month', count: 1, anchorMs: 0 },
		collection: { method: 'charge_automatically', automaticTax: false },
		metadata: {},
	};
	return tabs[0];
}
