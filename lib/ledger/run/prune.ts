// Only what is settled is pruned. Deleting works even while the tables are full.
import { groupBy, removeWhere } from '../../collections';
import { Decimal } from '../../decimal';
import { roundToChargeable } from '../../pricing/currency';
import { DAY_MS, startOfDay } from '../../time';
import { awaitsAudit } from '../audit/audit';
import type { Tab } from '../books/accounts';
import type { Book } from '../books/book';
import { DAYS, HOURS } from '../books/entries';
import { RECEIPTS } from '../books/events';
import type { Head } from '../books/head';
import { MONTHS } from '../books/months';
import type { Cause, Hold } from '../books/holds';
import { IDS, RECORDS } from '../books/records';
import type { State } from '../books/state';
import type { Kind } from '../books/transaction';
import { planVersionIn, UNCHECKED } from '../invoicing/lines';
import type { Ledger } from '../ledger';
import {
	HISTORY_RETENTION_MS,
	LEAD_IN_MS,
	MIN_RECORD_RETENTION_MS,
	PERIOD_RETENTION_MS,
	RETENTION_MS,
} from '../limits';
import { LINKS } from '../take/links';
import { COVERAGE } from '../take/reports';
import { SPANS } from '../take/spans';
import { ADOPTED } from '../takeover/adopted';
import { OLD_IDS } from '../takeover/ids';
import { pruneOldTables } from '../takeover/prune';

/** Above this share of the space, single records give way. */
const ROOMY = 0.5;
const STEP_MS = 4 * DAY_MS;
const ALERT_RETENTION_MS = 30 * DAY_MS;

const MENDED_BY_THEMSELVES: Cause[] = ['no_price', 'no_customer', 'two_subscriptions', 'rejected'];

const RETENTIONS: Array<[Kind<unknown>, number]> = [
	[IDS, RETENTION_MS],
	[RECORDS, RETENTION_MS],
	[SPANS, RETENTION_MS],
	[COVERAGE, RETENTION_MS],
	[HOURS, RETENTION_MS],
	[RECEIPTS, RETENTION_MS],
	[OLD_IDS, RETENTION_MS],
	[ADOPTED, PERIOD_RETENTION_MS],
	[DAYS, HISTORY_RETENTION_MS],
	[MONTHS, HISTORY_RETENTION_MS],
	[LINKS, 2 * DAY_MS],
];

/** n8n's limit is for all Data Tables together, so others' count too. */
export async function usedBytes({ store }: Ledger): Promise<number> {
	return [...(await store.sizes()).values()].reduce(
		(total: number, bytes) => total + (bytes ?? 0),
		0,
	);
}

const dropOlder = ({ store, tables, now }: Ledger, { name }: Kind<unknown>, ageMs: number) =>
	store.delete(tables.pages, [
		['kind', 'eq', name],
		['state', 'eq', 'live'],
		['to_ms', 'lt', now() - ageMs],
	]);

/** Once a day, or in every run while space is tight. */
export async function prunePages(ledger: Ledger, { lastRunMs = 0, takeovers }: Book) {
	const isTight = async () => (await usedBytes(ledger)) > ledger.spaceBytes * ROOMY;
	if (lastRunMs >= startOfDay(ledger.now()) && !(await isTight())) return;
	for (const [kind, ageMs] of RETENTIONS) await dropOlder(ledger, kind, ageMs);
	if (takeovers?.tables) await pruneOldTables(ledger, takeovers.tables, await isTight());
	let ageMs = RETENTION_MS;
	while (ageMs > MIN_RECORD_RETENTION_MS && (await isTight())) {
		ageMs = Math.max(MIN_RECORD_RETENTION_MS, ageMs - STEP_MS);
		await dropOlder(ledger, RECORDS, ageMs);
	}
}

/** The pages of writers that lost or crashed, and of a sandbox that was left. */
export async function pruneLeftovers(
	{ store, tables }: Ledger,
	{ version, epoch }: Head,
): Promise<void> {
	await store.delete(tables.pages, [
		['state', 'eq', 'draft'],
		['version', 'lte', version],
	]);
	if (epoch === 1) return;
	await store.delete(tables.pages, [
		['epoch', 'gt', 0],
		['epoch', 'lt', epoch],
	]);
}

const isSettled = (tab: Tab) =>
	tab.periods.length + tab.waiting.length + tab.adjustments.length + tab.closings.length === 0 &&
	roundToChargeable(new Decimal(tab.owed), tab.currency).isZero();

/** Once its cause is mended, held usage counts in its own period, with that period's tiers. */
function waitedOn(holds: Hold[]) {
	const waiting = holds.filter(({ cause }) => MENDED_BY_THEMSELVES.includes(cause));
	const byCustomer = groupBy(waiting, (one) =>
		one.customer.startsWith('cus_') ? one.customer : '',
	);
	return (customer: string, fromMs: number, toMs: number) =>
		[customer, ''].some((whose) =>
			byCustomer
				.get(whose)
				?.some(({ usedMs }) => usedMs && usedMs[0] < toMs && usedMs[1] >= fromMs - LEAD_IN_MS),
		);
}

/** Each saving of prices can add a tariff for every price. One that is needed again is read again. */
function pruneTariffs({ accounts, book: { tie } }: State): void {
	if (!tie) return;
	const named = new Set([tie.applied.plan?.version]);
	for (const [{ items, periods, pricingPlan }] of accounts.tabs()) {
		named.add(pricingPlan?.version);
		for (const { price } of items) named.add(price);
		for (const { lines, usage, keptPrices = {} } of periods) {
			for (const { price } of lines) named.add(price);
			for (const [, , , , ownPrice] of usage) named.add(ownPrice);
			for (const price of Object.values(keptPrices)) named.add(price);
		}
	}
	for (const id of Object.keys(tie.tariffs)) {
		if (!named.has(id) && !named.has(planVersionIn(id))) delete tie.tariffs[id];
	}
}

export function pruneState(state: State): void {
	const { accounts, alerts, holds, events, book, now } = state;
	const beforeMs = now - PERIOD_RETENTION_MS;
	// A ledger this young still takes usage of any age, and must go on counting its periods.
	const isYoung = book.openedMs > now - RETENTION_MS;
	const inUse = new Set(
		[...events, ...holds.map((one) => one.charge ?? one.event)].map((one) => one?.subscription),
	);
	const isWaitedOn = waitedOn(holds);
	for (const account of isYoung ? [] : accounts.all()) {
		const isOver = (startMs: number, endMs = now) =>
			endMs < beforeMs && !isWaitedOn(account.customer, startMs, endMs);
		for (const tab of account.tabs.filter(({ id }) => !inUse.has(id))) {
			removeWhere(
				tab.periods,
				(one) =>
					isOver(one.startMs, one.endMs) &&
					(one.bookedMs ?? 0) < now - RETENTION_MS - DAY_MS &&
					(!awaitsAudit(one) || tab.id === UNCHECKED),
			);
			removeWhere(tab.adjustments, (one) => !!one.isClosed && one.periodEndMs < beforeMs);
			removeWhere(tab.closings, (one) => !!one.invoice && one.createdMs < beforeMs);
		}
		removeWhere(
			account.tabs,
			(tab) => isOver(tab.startedMs, tab.endedMs) && isSettled(tab) && !inUse.has(tab.id),
		);
		if (account.tabs.length === 0 && !account.wallet) accounts.remove(account);
	}
	removeWhere(alerts, ({ seenMs }) => seenMs < now - ALERT_RETENTION_MS);
	if (!isYoung) pruneTariffs(state);
}
