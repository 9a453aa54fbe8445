import { toIso } from '../../time';
import { count } from '../../wording';
import type { Verdict } from './judge-hour';
import type { NotInvoiced } from './not-invoiced';

interface Findings {
	verdicts: Verdict[];
	/** How many hourly totals were too recent or unsettled. */
	leftOut: number;
	missed: NotInvoiced;
}

function missedSentence([first, ...others]: NotInvoiced) {
	if (!first) return undefined;
	const more =
		others.length > 0 ? ` See not_invoiced for ${count(others.length, 'other total')}.` : '';
	return `Usage worth ${first.amount} ${first.currency} of ${first.stripe_customer_id} on ${first.event_name} is not invoiced. ${first.cause}.${more}`;
}

export function report(
	{ verdicts, leftOut, missed }: Findings,
	window: { startMs: number; endMs: number },
) {
	const differences = verdicts.flatMap((verdict) => verdict.differences);
	const decisions = verdicts.flatMap((verdict) => verdict.decisions);
	const undecided = verdicts.flatMap((verdict) => verdict.undecided);
	const [first] = differences;
	const sentences = [
		missedSentence(missed),
		first
			? `Stripe differs from the ledger in ${differences.length} of ${count(verdicts.length, 'hourly total')}. For ${first.stripe_customer_id} on ${first.event_name} at ${first.hour} the ledger has ${first.ledger_value} and Stripe has ${first.stripe_value}. ${first.cause}.`
			: `No difference from Stripe in ${count(verdicts.length, 'hourly total')}.`,
		decisions.length > 0 && `Decided ${count(decisions.length, 'event')} in doubt.`,
		undecided.length > 0 && `Could not decide ${count(undecided.length, 'event')} in doubt.`,
		leftOut > 0 && `Left out ${count(leftOut, 'total')} as too recent or unsettled.`,
	];
	return {
		agrees: differences.length + undecided.length + missed.length === 0,
		summary: sentences.filter(Boolean).join(' '),
		from: toIso(window.startMs),
		to: toIso(window.endMs),
		compared: verdicts.length,
		left_out: leftOut,
		differences,
		decisions,
		undecided,
		not_invoiced: missed,
	};
}
