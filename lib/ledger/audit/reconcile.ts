// Each day, compares receipts with Stripe's hourly summaries, so that a loss shows before the invoice.
import { readSummaries } from '../../billing/meters';
import { failedAsGone } from '../../billing/subscriptions/find';
import { groupBy, removeWhere } from '../../collections';
import { Decimal, sum, ZERO } from '../../decimal';
import { BillingError, explain } from '../../errors';
import { inParallel } from '../../in-parallel';
import type { StripeClient } from '../../stripe/client';
import { DAY_MS, HOUR_MS, startOfHour, toIso } from '../../time';
import type { Account } from '../books/accounts';
import { raise } from '../books/alerts';
import { noteProblem, openBook, runIn } from '../books/book';
import { addReceipts, type MeterEvent, readReceipts, type Receipt } from '../books/events';
import type { Hold } from '../books/holds';
import { openState, type State } from '../books/state';
import { transact } from '../books/transaction';
import { placeOf, takeOff } from '../invoicing/lines';
import { hasEnded } from '../invoicing/periods';
import { withTimes } from '../invoicing/uncharged';
import type { Ledger } from '../ledger';
import { RETENTION_MS } from '../limits';
import { holdCharge } from '../post/hold-event';
import { decideEvent } from '../take/retry';
import { explainGap } from './explain-gap';

/** Summaries are eventually consistent. */
const LAG_MS = HOUR_MS;
const INTERVAL_MS = DAY_MS - HOUR_MS / 2;
const HOURS_PER_READ = 100;

/** Stripe allows 500 reads for each payment, and 10,000 a month at least. This takes under half. */
const readsPerDay = (subscriptions: number) => Math.max(120, 7 * subscriptions);

interface Pair {
	account: Account;
	meter: string;
	fromMs: number;
	doubts: Hold[];
}

const pairKey = ({ customer, meter }: { customer: string; meter: string }) =>
	`${customer} ${meter}`;

/** Those with an event in doubt come first, and then those that have waited longest. */
function pairsToCheck(state: State): Pair[] {
	const doubts = groupBy(
		state.holds.filter(({ event }) => event),
		({ event }) => pairKey(event!),
	);
	const inFlight = new Set(state.events.map(pairKey));
	const meters = new Set(Object.values(state.book.tie?.meters ?? {}));
	const pairs = state.accounts.all().flatMap((account) =>
		Object.entries(account.unverified ?? {}).flatMap(([meter, sinceMs]) => {
			const key = pairKey({ ...account, meter });
			const fromMs = startOfHour(Math.max(sinceMs, state.now - RETENTION_MS + DAY_MS));
			const isReady =
				meters.has(meter) && !inFlight.has(key) && fromMs < startOfHour(state.now - LAG_MS);
			return isReady ? [{ account, meter, fromMs, doubts: doubts.get(key) ?? [] }] : [];
		}),
	);
	pairs.sort((a, b) => b.doubts.length - a.doubts.length || a.fromMs - b.fromMs);
	let reads = readsPerDay(state.accounts.tabs().filter(([tab]) => !tab.endedMs).length);
	return pairs.filter(
		({ fromMs }) => (reads -= Math.ceil((state.now - fromMs) / HOUR_MS / HOURS_PER_READ)) >= 0,
	);
}

const signed = ({ status, value }: Receipt) => new Decimal(value).times(status === 'lost' ? -1 : 1);

/** Which events went missing can be told from their values. If not, the amount is still right. */
function holdMissing(state: State, receipts: Receipt[], missing: Decimal): void {
	const standing = [...groupBy(receipts, ({ identifier }) => identifier).values()]
		.map((same) => ({ receipt: same[0], value: sum(same.map(signed)) }))
		.filter(({ value }) => value.gt(ZERO));
	const chosen = explainGap(
		standing.map(({ value }) => value),
		missing,
	);
	let left = missing;
	for (const { receipt, value } of standing
		.filter((_, index) => chosen?.[index] ?? true)
		.reverse()) {
		const units = Decimal.min(left, value);
		const place = placeOf(state, receipt);
		if (units.isZero() || !place) continue;
		left = left.minus(units);
		const charge = { ...takeOff(state, place.line, units, receipt.timeMs), usedMs: receipt.usedMs };
		const reason =
			'Stripe took this event and does not count it: it was dropped or cancelled. Release it to bill it again, or with the decision "discard".';
		holdCharge(state, { ...place, ...receipt }, withTimes(charge), {
			cause: 'not_invoiced',
			reason,
		});
		addReceipts(state.transaction, [
			{ ...receipt, status: 'lost', value: units.toFixed(), recordedMs: state.now },
		]);
	}
}

/** Stripe can fix a line when its period ends or its item goes. An event that is cancelled later stays on it. */
function mayBeFixed(state: State, event: MeterEvent): boolean {
	const { tab, period } = placeOf(state, event) ?? {};
	if (!tab || !period) return false;
	const sinceMs = tab.pricingPlan
		? (tab.pricingPlan.movedMs ?? 0)
		: tab.items.find(({ meter }) => meter === event.meter)?.sinceMs;
	return hasEnded(tab, period, state.now) || event.timeMs < (sinceMs ?? Infinity);
}

/** Says whether the hour is done with. */
function judgeHour(
	state: State,
	pair: Pair,
	hourMs: number,
	receipts: Receipt[],
	counted: Decimal,
): boolean {
	const { account, meter } = pair;
	const doubts = pair.doubts.filter(({ event }) => startOfHour(event!.timeMs) === hourMs);
	const periods = account.tabs.flatMap((tab) => tab.periods);
	// There the invoice has had the last word.
	if (periods.some((one) => one.auditedMs && one.startMs < hourMs + HOUR_MS && one.endMs > hourMs))
		return true;
	const times = [...receipts.map((one) => one.recordedMs), ...doubts.map((one) => one.heldMs)];
	if (times.some((ms) => ms > state.now - LAG_MS) || doubts.some(({ release }) => release))
		return false;

	const gap = counted.minus(sum(receipts.map(signed)));
	// Only the invoice can say whether it has what the meter has lost.
	if (gap.isNegative() && receipts.some((one) => mayBeFixed(state, one))) return true;
	const values = doubts.map(({ event }) => new Decimal(event!.value));
	const delivered = explainGap(values, gap.clampedTo(0, sum(values)));
	if (gap.isNegative()) holdMissing(state, receipts, gap.neg());
	if (gap.gt(sum(values))) {
		const text = `Stripe counts ${gap.minus(sum(values))} more units than the ledger sent, on the meter ${meter} in the hour from ${toIso(hourMs)}.`;
		const fix =
			'Something else posts to this meter. Stop it, and cancel its events or credit the customer.';
		const alert = {
			key: `extra ${account.customer} ${meter}`,
			kind: 'extra_usage',
			text,
			fix,
			customer: account.customer,
		};
		raise(state.alerts, { ...alert, severity: 'problem' }, state.now);
		// Another sender's events could pass for those in doubt.
		return doubts.length === 0;
	}
	if (!delivered) return false;
	doubts.forEach((hold, index) =>
		decideEvent(state, hold, delivered[index] ? 'delivered' : 'resend'),
	);
	removeWhere(state.holds, (hold) => doubts.includes(hold));
	return true;
}

async function checkPair(state: State, stripe: StripeClient, pair: Pair, receipts: Receipt[]) {
	const { account, meter, fromMs } = pair;
	const endMs = startOfHour(state.now - LAG_MS);
	const query = {
		meter,
		customer: account.customer,
		startMs: fromMs,
		endMs,
		grouping: 'hour',
	} as const;
	const counted = new Map(
		(await readSummaries(stripe, query)).map((one) => [one.startMs, one.value]),
	);
	const sent = groupBy(
		receipts.filter(({ timeMs }) => timeMs >= fromMs),
		({ timeMs }) => startOfHour(timeMs),
	);
	const doubted = pair.doubts.map(({ event }) => startOfHour(event!.timeMs));
	const open = [...new Set([...counted.keys(), ...sent.keys(), ...doubted])].filter(
		(hourMs) =>
			hourMs >= fromMs &&
			(hourMs >= endMs ||
				!judgeHour(state, pair, hourMs, sent.get(hourMs) ?? [], counted.get(hourMs) ?? ZERO)),
	);
	if (open.length > 0) account.unverified![meter] = Math.min(...open);
	else delete account.unverified![meter];
}

export const reconcile = (ledger: Ledger, stripe: StripeClient, runId: string): Promise<void> =>
	transact(ledger, async (transaction) => {
		const { tie } = await openBook(transaction);
		if (!tie || transaction.now - tie.reconciledMs < INTERVAL_MS) return;
		const state = await openState(transaction);
		const pairs = pairsToCheck(state);
		if (pairs.length === 0) return;
		tie.reconciledMs = state.now;
		const wanted = new Set(pairs.map(({ account, meter }) => pairKey({ ...account, meter })));
		const fromMs = pairs.reduce((earliest, pair) => Math.min(earliest, pair.fromMs), Infinity);
		const found = await readReceipts(
			transaction,
			{ fromMs },
			(one) => one.timeMs >= fromMs && wanted.has(pairKey(one)),
		);
		const receipts = groupBy(found, pairKey);
		await inParallel(pairs, (pair) =>
			checkPair(
				state,
				stripe,
				pair,
				receipts.get(pairKey({ ...pair.account, meter: pair.meter })) ?? [],
			).catch(async (error: unknown) => {
				const { account } = pair;
				if (await failedAsGone(stripe, account.customer, error))
					return void delete account.unverified?.[pair.meter];
				if (!(error instanceof BillingError)) throw error;
				noteProblem(
					runIn(state.book, runId, state.now),
					`Usage could not be reconciled. ${explain(error)}`,
				);
			}),
		);
	});
