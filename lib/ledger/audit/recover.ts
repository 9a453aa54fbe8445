// What becomes of usage that a finalised invoice lacks, and of the events that it has decided.
import { removeWhere } from '../../collections';
import { Decimal, sum, ZERO } from '../../decimal';
import { toIso } from '../../time';
import type { Line, Period, Tab } from '../books/accounts';
import { addReceipts, eventOf, type MeterEvent } from '../books/events';
import type { State } from '../books/state';
import { reroute, takeOff } from '../invoicing/lines';
import { holdCharge } from '../post/hold-event';
import type { Counted } from './invoice-lines';

interface Place {
	tab: Tab;
	customer: string;
	period: Period;
}

/** Of one meter. `short` is in its units. */
interface Shortfall {
	expected: Line[];
	counted: Counted[];
	short: Decimal;
}

/** What may have come too late is billed again by itself. Anything else may have been cancelled on purpose. */
export function recover(
	state: State,
	place: Place,
	{ expected, counted, short }: Shortfall,
	names: string,
): void {
	const { tab, period } = place;
	const slack = sum(counted.map((one) => one.slack));
	const wasEnded = tab.endedMs !== undefined && period.endMs >= tab.endedMs && !period.isInherited;
	const unsure = sum(expected.map((line) => line.unsure));
	let mayRebill = wasEnded || short.lte(unsure.plus(slack)) ? short : unsure;
	const deficitOf = (line: Line) =>
		new Decimal(line.quantity).minus(
			sum(counted.filter((one) => one.price === line.price).map(({ units }) => units)),
		);
	let left = short;
	for (const line of expected.toSorted((a, b) => deficitOf(b).comparedTo(deficitOf(a)))) {
		const units = Decimal.min(left, Decimal.max(ZERO, deficitOf(line)));
		const rebilled = Decimal.min(units, mayRebill);
		[left, mayRebill] = [left.minus(units), mayRebill.minus(rebilled)];
		const timeMs = Math.max(period.startMs, period.endMs - 1);
		if (rebilled.gt(ZERO)) reroute(tab, takeOff(state, line, rebilled, timeMs));
		if (units.eq(rebilled)) continue;
		const reason = `Stripe took this usage and left it off ${names || 'every invoice'}, for the period to ${toIso(period.endMs).slice(0, 10)}. Release it to bill it on the next invoice, or with the decision "discard" if it was cancelled on purpose.`;
		const charge = takeOff(state, line, units.minus(rebilled), timeMs);
		charge.usedMs = [period.startMs, timeMs];
		holdCharge(state, place, charge, {
			cause: 'not_invoiced',
			reason,
		});
	}
}

/** The invoice has decided every event that was still in flight or in doubt. */
export function endDoubts(state: State, { tab, period }: Place, isWhole: boolean): void {
	const isOwn = (event?: MeterEvent) =>
		event?.subscription === tab.id && event.periodStartMs === period.startMs;
	const decided = [
		...removeWhere(state.events, isOwn).map(eventOf),
		...removeWhere(state.holds, ({ event }) => isOwn(event)).flatMap(({ event }) => event ?? []),
	];
	if (!isWhole) return;
	addReceipts(
		state.transaction,
		decided.map((event) => ({ ...event, status: 'confirmed', recordedMs: state.now })),
	);
}
