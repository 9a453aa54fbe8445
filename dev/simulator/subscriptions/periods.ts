import type { Account } from '../account/account';
import { DAY_MS, seconds } from '../account/time';
import { invalid } from '../api/errors';
import { integer, orWord, type Values } from '../api/params';
import type { Price } from '../catalogue/prices';
import { Cycle } from '../invoicing/cycle';
import { awaitPeriodEnd, closePeriod } from '../invoicing/schedule';
import type { Subscription } from './subscription';

const MAX_TRIAL_DAYS = 730;

export const trial_end = orWord('now', integer());

export const periodParams = {
	billing_cycle_anchor: integer(),
	backdate_start_date: integer(),
	trial_end,
	trial_period_days: integer(0, MAX_TRIAL_DAYS),
};

function checkTrialEnd(now: number, end: number) {
	if (end > now && end <= now + seconds(MAX_TRIAL_DAYS * DAY_MS)) return;
	throw invalid('trial_end must be in the future, by at most two years.', 'trial_end');
}

export function firstCycle(
	now: number,
	params: Partial<Values<typeof periodParams>>,
	price?: Price,
): Cycle {
	const { backdate_start_date: start = now, billing_cycle_anchor: anchor = start } = params;
	if (!price?.recurring) throw invalid('A subscription needs recurring prices.', 'items');
	if (start > now) throw invalid('backdate_start_date must be in the past.', 'backdate_start_date');
	const days = params.trial_period_days;
	const trialEnd = params.trial_end ?? (days ? now + seconds(days * DAY_MS) : 'now');
	if (trialEnd !== 'now') {
		checkTrialEnd(now, trialEnd);
		return new Cycle(price.recurring, start, start).withTrialUntil(trialEnd);
	}
	const latest = new Cycle(price.recurring, now, now).current.end;
	if (params.billing_cycle_anchor && (anchor < now || anchor > latest)) {
		throw invalid(
			'billing_cycle_anchor must fall between now and the next natural billing date.',
			'billing_cycle_anchor',
		);
	}
	return new Cycle(price.recurring, anchor, start);
}

/** The paid periods count from the new end. */
export function moveTrialEnd(account: Account, subscription: Subscription, wanted: number | 'now') {
	const { schedule } = subscription.internal;
	if (!schedule.cycle.inTrial) throw invalid('The subscription is not in a trial.', 'trial_end');
	const now = seconds(account.nowMs);
	if (wanted !== 'now') checkTrialEnd(now, wanted);
	const end = wanted === 'now' ? now : wanted;
	schedule.cycle.withTrialUntil(end);
	subscription.trial_end = end;
	subscription.billing_cycle_anchor = end;
	if (wanted === 'now') closePeriod(account, schedule);
	else awaitPeriodEnd(account, schedule);
}
