// What a customer may see of their own account. Every form of the statement is made from this, and
// it names each field that it takes, so no cost or margin can reach one.
import { sum } from '../../decimal';
import { badField } from '../../errors';
import { prepaidTab } from '../../ledger/balance/balance';
import { liveBalance } from '../../ledger/balance/limits';
import { type Position, readPosition } from '../../ledger/balance/position';
import { withSnapshot } from '../../ledger/balance/snapshot';
import { contactIn, openDirectory } from '../../ledger/books/directory';
import { DAYS, type Entry, readEntries } from '../../ledger/books/entries';
import { currentPeriod, runningTab } from '../../ledger/invoicing/standing';
import type { Ledger } from '../../ledger/ledger';
import { LEAD_IN_MS } from '../../ledger/limits';
import { describeAutomatic } from '../../ledger/payments/automatic';
import { isBlank } from '../../tables';
import { startOfDay, toIso } from '../../time';
import { calendarMonth } from '../calendar';
import { type Chosen, invoicesOf, lineOf } from './invoices';
import { includedIn, pricesIn } from './terms';
import { usageIn } from './usage';

function periodsOf({ tally: { account }, state }: Position) {
	const running = runningTab(account.tabs, state.now);
	const current = running && currentPeriod(running, state.now);
	const all = account.tabs
		.flatMap((tab) => tab.periods.map((period): Chosen => ({ tab, period })))
		.filter(({ period }) => period === current || period.usage.length + period.lines.length > 0);
	return { current, all: all.sort((a, b) => b.period.startMs - a.period.startMs) };
}

async function entriesOf(ledger: Ledger, position: Position, chosen?: Chosen): Promise<Entry[]> {
	const { snapshot, identity, state, tally } = position;
	const { startMs, endMs } = chosen?.period ?? calendarMonth(state.now);
	const fromMs = chosen ? startOfDay(Math.min(startMs, state.now) - LEAD_IN_MS) : startMs;
	const span = {
		fromMs,
		toMs: Math.max(endMs, startOfDay(state.now) + 1),
		customer: identity.customer,
	};
	const booked = await snapshot.part(ledger, `entries ${JSON.stringify(span)}`, (transaction) =>
		readEntries(transaction, DAYS, span),
	);
	return [...booked, ...tally.entries].filter(({ subscription, periodStartMs, timeMs }) =>
		chosen
			? subscription === chosen.tab.id && periodStartMs === startMs
			: !subscription && timeMs >= startMs,
	);
}

const spanOf = ({ startMs, endMs }: { startMs: number; endMs: number }) => ({
	start: toIso(startMs),
	end: toIso(endMs),
});

async function statementOf(ledger: Ledger, position: Position, start: unknown) {
	const { identity, state, tally } = position;
	const { tabs, wallet } = tally.account;
	const { current, all } = periodsOf(position);
	const latest = identity.isFree
		? undefined
		: (all.find((one) => one.period === current) ?? all[0]);
	const chosen = isBlank(start)
		? latest
		: all.find(({ period }) => toIso(period.startMs).startsWith(String(start)));
	if (!chosen && !isBlank(start)) {
		throw badField(
			'period',
			start,
			'starts no period that is kept',
			'Give the day that one starts on.',
		);
	}
	const entries = await entriesOf(ledger, position, chosen);
	const usage = usageIn(state, entries, chosen?.period);
	const totalOf = (rows: Array<{ amount: string }>) => sum(rows.map(({ amount }) => amount));
	const totals = { listed: totalOf(usage), usage: totalOf(entries) };
	const directory = await position.snapshot.part(ledger, 'directory', openDirectory);
	const isPrepaid = !!prepaidTab(tally.account, state.now);
	return {
		customer: identity.customer,
		name: identity.name || contactIn(directory, identity.customer)?.name || '',
		product: state.tables.latest.cardName,
		currency: chosen?.tab.currency ?? state.tables.bookOf(state.tables.latest).currency,
		as_of: toIso(state.now),
		is_prepaid: isPrepaid,
		balance: isPrepaid || wallet ? liveBalance(position).toFixed() : null,
		period: spanOf(chosen?.period ?? calendarMonth(state.now)),
		periods: all.map(({ period }) => spanOf(period)),
		monthly_fee: chosen?.tab.fee ?? '0',
		usage,
		invoice_line: chosen ? lineOf(position, chosen, totals, chosen.period === current) : null,
		prices: pricesIn(state, entries, chosen?.period),
		included: chosen ? includedIn(state, chosen.period) : [],
		invoices: invoicesOf(tabs),
		payments: (wallet?.movements ?? [])
			.map(({ timeMs, kind, amount }) => ({ date: toIso(timeMs), kind, amount }))
			.reverse(),
		automatic_top_up: describeAutomatic(wallet?.automatic),
	};
}

export type Statement = Awaited<ReturnType<typeof statementOf>>;

/** Up to this moment, with usage that no run has taken. `period` is the day that one starts on. */
export const readStatement = (ledger: Ledger, name: string, period?: unknown): Promise<Statement> =>
	withSnapshot(ledger, async (snapshot) =>
		statementOf(ledger, await readPosition(ledger, snapshot, name, { isExact: true }), period),
	);
