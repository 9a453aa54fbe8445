import type { Account, StampV2 } from '../account/account';
import { iso, seconds } from '../account/time';
import { pageV2, pagingByToken, passes } from '../api/paging';
import { fields, integer, none, oneOf, type Read, text } from '../api/params';
import { route } from '../api/route';
import { Cycle, onDayOfMonth } from '../invoicing/cycle';
import { awaitPeriodEnd, type Schedule } from '../invoicing/schedule';
import { termsOf } from '../invoicing/terms';
import { grantCredits, payerFilter, type PlanSubscription } from './plan-subscriptions';

const time = fields({ hour: integer(0, 23), minute: integer(0, 59) }, { second: integer(0, 59) });

const billing_cycle = fields(
	{ type: oneOf('month'), month: fields({ day_of_month: integer(1, 31) }, { time }) },
	{ interval_count: integer(1, 1) },
);

export const cadenceData = fields({
	billing_cycle,
	payer: fields({ billing_profile_data: fields({ customer: text() }) }),
});

/** When a customer on pricing plans is invoiced. */
export interface Cadence extends StampV2 {
	status: 'active';
	billing_cycle: Read<typeof billing_cycle>;
	payer: { type: 'customer'; customer: string; billing_profile: string };
	readonly next_billing_date: string;
	internal: { schedule: Schedule; subscriptions: PlanSubscription[] };
}

/** Without a time of day, the periods turn at the time when the cadence was made. */
function monthlyCycle(nowMs: number, { month }: Read<typeof billing_cycle>): Cycle {
	const { day_of_month: day, time: at } = month;
	const today = at ? new Date(nowMs).setUTCHours(at.hour, at.minute, at.second ?? 0) : nowMs;
	const anchor = onDayOfMonth(seconds(today), 1, day);
	return new Cycle({ interval: 'month', interval_count: 1 }, anchor, seconds(nowMs), day);
}

export function createCadence(
	account: Account,
	params: Read<typeof cadenceData>,
	currency: string,
): Cadence {
	const stamp = account.stampV2('bc', 'v2.billing.cadence');
	const { customer } = params.payer.billing_profile_data;
	const subscriptions: PlanSubscription[] = [];
	const schedule: Schedule = {
		customer,
		currency,
		source: stamp.id,
		parent: {
			type: 'billing_cadence_details',
			billing_cadence_details: { billing_cadence: stamp.id },
		},
		cycle: monthlyCycle(account.nowMs, params.billing_cycle),
		pending: [],
		ended: false,
		billables: () => subscriptions.flatMap(({ internal }) => internal.billables),
		terms: () => termsOf(account, { customer }),
		renews: () => true,
		onPeriodEnd() {
			for (const { internal } of subscriptions) grantCredits(account, schedule, internal.actions);
		},
	};
	awaitPeriodEnd(account, schedule);
	return account.cadences.add({
		...stamp,
		status: 'active',
		billing_cycle: { interval_count: 1, ...params.billing_cycle },
		payer: { type: 'customer', customer, billing_profile: account.newId('bilp') },
		get next_billing_date() {
			return iso(schedule.cycle.current.end * 1000);
		},
		internal: { schedule, subscriptions },
	});
}

export const cadenceRoutes = [
	route(
		'GET /v2/billing/cadences',
		'pricingPlans',
		fields({}, { ...pagingByToken, payer: payerFilter }),
		(call, params) =>
			pageV2(
				call,
				call.account.cadences
					.all()
					.filter(({ payer }) => passes(params.payer?.customer, payer.customer)),
				params,
			),
	),
	route('GET /v2/billing/cadences/:id', 'pricingPlans', none, ({ account, id }) =>
		account.cadences.get(id),
	),
];
