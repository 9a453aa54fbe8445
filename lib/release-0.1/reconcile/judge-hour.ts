import { uniqueBy } from '../../collections';
import { Decimal, sum, ZERO } from '../../decimal';
import { toIso } from '../../time';
import { explainGap } from '../../ledger/audit/explain-gap';
import type { Doubt, LedgerHour } from './ledger-hours';
import type { StripeHours } from './stripe-hours';

interface Place {
	stripe_customer_id: string;
	event_name: string;
	hour: string;
}

interface Difference extends Place {
	/** `missing` is in the ledger and not in Stripe. `extra` is the reverse. */
	status: 'missing' | 'extra';
	ledger_value: string;
	stripe_value: string;
	/** Stripe's total less the ledger's. */
	difference: string;
	cause: string;
	fix: string;
}

interface DoubtfulEvent extends Place {
	key: string;
	identifier: string;
	value: string;
}

export interface Verdict {
	differences: Difference[];
	decisions: Array<DoubtfulEvent & { decision: 'delivered' | 'resend' }>;
	undecided: Array<DoubtfulEvent & { reason: string }>;
}

const USUAL = {
	missing: {
		cause: 'Stripe accepted events and then dropped them, or they were cancelled',
		fix: "Look for the cause in the meter's errors in Stripe, then send the usage again under new record IDs.",
	},
	extra: {
		cause: 'Something else posted to this meter, or an event was sent twice',
		fix: 'Stop the other sender. Cancel the events within 24 hours, or credit the customer.',
	},
};

const placeOf = ({ customer, eventName, hourMs }: LedgerHour): Place => ({
	stripe_customer_id: customer,
	event_name: eventName,
	hour: toIso(hourMs),
});

const describe = (hour: LedgerHour, { key, event }: Doubt): DoubtfulEvent => ({
	key,
	...placeOf(hour),
	identifier: event.identifier,
	value: event.value,
});

export const leaveUndecided = (hour: LedgerHour, reason: string): Verdict => ({
	differences: [],
	decisions: [],
	undecided: hour.doubts.map((doubt) => ({ ...describe(hour, doubt), reason })),
});

const receipted = ({ receipts }: LedgerHour) => sum(receipts.map(({ value }) => value));

/** Usage that no choice among the events in doubt could account for. */
function differenceOf(hour: LedgerHour, stripe: StripeHours, doubted: Decimal): Difference[] {
	const inStripe = stripe.byHour.get(hour.hourMs) ?? ZERO;
	const inLedger = inStripe.clampedTo(receipted(hour), receipted(hour).plus(doubted));
	if (inStripe.eq(inLedger)) return [];
	const status = inStripe.lt(inLedger) ? 'missing' : 'extra';
	return [
		{
			status,
			...placeOf(hour),
			ledger_value: inLedger.toString(),
			stripe_value: inStripe.toString(),
			difference: inStripe.minus(inLedger).toString(),
			...(stripe.problem ?? USUAL[status]),
		},
	];
}

export function judgeHour(hour: LedgerHour, stripe: StripeHours): Verdict {
	const open = uniqueBy(
		hour.doubts.filter(({ hasReceipt }) => !hasReceipt).map(({ event }) => event),
		({ identifier }) => identifier,
	);
	const values = open.map(({ value }) => new Decimal(value));
	const gap = (stripe.byHour.get(hour.hourMs) ?? ZERO).minus(receipted(hour));
	const differences = differenceOf(hour, stripe, sum(values));
	const taken = stripe.problem ? undefined : explainGap(values, gap);
	if (!taken) {
		const reason =
			stripe.problem?.cause ??
			`Stripe counts ${gap} beyond the receipts, which no single choice among the hour's events in doubt explains`;
		return { ...leaveUndecided(hour, reason), differences };
	}
	const absent = new Set(open.filter((_, index) => !taken[index]).map((event) => event.identifier));
	const decisions = hour.doubts.map((doubt) => ({
		...describe(hour, doubt),
		decision: absent.has(doubt.event.identifier) ? ('resend' as const) : ('delivered' as const),
	}));
	return { differences, decisions, undecided: [] };
}
