// The last step of a takeover: what the row of billing_ledger holds, and a word to the operator.
import { removeWhere } from '../../collections';
import { Decimal } from '../../decimal';
import { SPEND_UNITS_PER_MAJOR } from '../../pricing/layout';
import { toIso } from '../../time';
import { count, someOf } from '../../wording';
import { raise } from '../books/alerts';
import { openState, type State } from '../books/state';
import { transact } from '../books/transaction';
import { readCustomers } from '../customers';
import type { LedgerState } from '../format-1/types';
import { addOwed } from '../invoicing/lines';
import { isRunning } from '../invoicing/route';
import { Batch } from '../take/batch';
import { adoptEvents } from './events';
import { adoptHistory } from './history';
import { copyRows } from './inbox';
import { NO_LEDGER_FOUND } from './prices';
import { adoptReceipts } from './receipts';
import type { Taking } from './requests';

/** Parts of a unit that no event of 0.1 could carry yet. */
async function takeFractions(state: State, remainders: LedgerState['remainders']): Promise<void> {
	const { accounts, transaction, now } = state;
	const usage = Object.entries(remainders).flatMap(([key, fraction]) => {
		const [kind, customer = '', model = '', token_type = ''] = JSON.parse(key) as string[];
		if (!(Number(fraction) > 0)) return [];
		if (kind !== 'spend') {
			return {
				stripe_customer_id: customer,
				model,
				token_type,
				value: fraction,
				timestamp: toIso(now),
			};
		}
		const tab = accounts.get(customer)?.tabs.find((one) => isRunning(one, now));
		if (tab) addOwed(tab, new Decimal(fraction).div(SPEND_UNITS_PER_MAJOR));
		return [];
	});
	if (usage.length === 0) return;
	await new Batch(state, await readCustomers(transaction.ledger), '').take([
		{ usage, receivedMs: now },
	]);
}

function announce({ alerts, accounts, now }: State, { source }: Taking): void {
	const notice = (key: string, text: string, fix: string) =>
		raise(alerts, { key: `upgrade ${key}`, kind: 'upgrade', severity: 'notice', text, fix }, now);
	removeWhere(alerts, ({ key }) => key === NO_LEDGER_FOUND.key);
	notice(
		source,
		`The ledger of release 0.1 ${source === 'postgres' ? 'on PostgreSQL ' : ''}has been taken over.`,
		'Unpublish the old hourly, reconciliation, alerts and report workflows, which now stop with an error.',
	);
	const behind = accounts
		.tabs()
		.filter(
			([tab]) =>
				isRunning(tab, now) && tab.periods.some((one) => one.keptPrices && one.endMs > now),
		)
		.map(([{ id }]) => id);
	if (behind.length === 0) return;
	notice(
		'older prices',
		`${count(behind.length, 'subscription')} that release 0.1 left on older prices will follow the saved prices from the next period on: ${someOf(behind)}.`,
		'To leave one as it is, set its metadata token_billing_keep_prices to true in Stripe before its period ends.',
	);
}

export async function finishTakeover(taking: Taking, old: LedgerState): Promise<void> {
	const { ledger, source } = taking;
	const { journal, events, remainders } = old;
	const inState = (work: (state: State) => Promise<void>) =>
		transact(ledger, async (transaction) => work(await openState(transaction)));
	// The journal has writes that a run still owed to the other tables.
	if (journal) {
		await inState((state) => adoptReceipts(state, taking, journal.receipts));
		await copyRows(taking, journal.held);
	}
	await adoptHistory(ledger);
	await inState(async (state) => {
		const progress = state.book.takeovers![source]!;
		if (progress.step === 'complete') return;
		await adoptEvents(
			state,
			taking,
			events.map((event) => ({ event })),
		);
		await takeFractions(state, remainders);
		progress.step = 'complete';
		announce(state, taking);
	});
}
