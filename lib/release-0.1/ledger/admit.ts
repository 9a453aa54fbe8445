import { attempt, BillingError, explain } from '../../errors';
import { readStripeCustomer } from '../../billing/metering/amount';
import { payloadFor } from '../../billing/metering/payload';
import { MAX_EVENT_AGE_DAYS, MAX_EVENT_LEAD_MINUTES } from '../../stripe/meter-event';
import { type RatedLine, rateUsage } from '../../pricing/rate-usage';
import { DAY_MS, HOUR_MS, MINUTE_MS } from '../../time';
import { customerOf } from '../../usage/customers';
import type { Usage } from '../../usage/types';
import { ID_RETENTION_MS, LATE_AFTER_MS } from '../../ledger/format-1/limits';
import type { Hold } from '../../ledger/format-1/rows';
import type { Timing } from '../../ledger/format-1/types';
import type { Rules } from './run';

/** Matches no hash of rules, so every run looks at the row again. */
const EVERY_RUN = 'time';

/** An hour short of Stripe's limit, which leaves time to post. */
export const TOO_OLD_MS = MAX_EVENT_AGE_DAYS * DAY_MS - HOUR_MS;

export interface Admitted {
	customer: string;
	timeMs: number;
	lines: RatedLine[];
	dimensions?: Record<string, string>;
}

export interface Gate {
	rules: Rules;
	now: number;
	/** When the ledger was first used. */
	openedAt: number;
}

function billingTime(timeMs: number, timing: Timing, { rules, now, openedAt }: Gate) {
	if (timing === 'forced') return now;
	// Beyond this, the usage may have been billed and its id forgotten, so a person must decide.
	const idsKnown = Math.max(timeMs, openedAt) > now - ID_RETENTION_MS + DAY_MS;
	const isLate = rules.billLateUsageNow && timeMs < now - LATE_AFTER_MS;
	if (idsKnown && (isLate || timing === 'present')) return now;
	return timeMs > now - TOO_OLD_MS ? timeMs : undefined;
}

/** Decides whether one piece of usage can be billed now: to whom, when and at which prices. */
export function admit(usage: Usage, timing: Timing, gate: Gate): Admitted | Hold {
	const { rules, now } = gate;
	const hold = (cause: Hold['cause'], reason: string, heldBy = rules.hash): Hold => ({
		cause,
		reason,
		payload: { usage: [usage] },
		rules: heldBy,
	});

	const timeMs = billingTime(Date.parse(usage.timestamp), timing, gate);
	if (timeMs === undefined) {
		return hold(
			'too_old',
			`Stripe takes no usage older than ${MAX_EVENT_AGE_DAYS} days. To bill it in the current period, release it with the decision "bill_now".`,
		);
	}
	if (timeMs > now + MAX_EVENT_LEAD_MINUTES * MINUTE_MS) {
		return hold(
			'in_future',
			'Its timestamp is in the future. It is billed when that time comes, or release it with the decision "bill_now".',
			EVERY_RUN,
		);
	}

	const customer = attempt(() => readStripeCustomer(customerOf(usage, rules.customers)));
	if (customer instanceof BillingError) return hold('no_customer', explain(customer));
	const lines = attempt(() => rateUsage(usage, rules.book));
	if (lines instanceof BillingError) return hold('no_price', explain(lines));
	const dimensions = 'dimensions' in usage ? usage.dimensions : undefined;
	const sample = { customer, model: usage.model, tokenType: '', value: '', dimensions };
	const payload = dimensions && attempt(() => payloadFor(rules.meter, sample));
	if (payload instanceof BillingError) return hold('rejected', explain(payload));
	const precedesMove = timeMs < (rules.moves.get(customer) ?? 0);
	return { customer, timeMs: precedesMove ? Math.max(timeMs, now) : timeMs, lines, dimensions };
}
