// Whether a customer may make a call.
import { Decimal, ZERO } from '../../decimal';
import { BillingError } from '../../errors';
import type { StripeClient } from '../../stripe/client';
import { isStripeCustomer } from '../books/directory';
import { runningTab } from '../invoicing/standing';
import type { Ledger } from '../ledger';
import { lookUpCustomer } from './adopt';
import type { CheckRequest } from './check-request';
import { type Limit, limitsOf } from './limits';
import { ahead, exceeded, reserve, takeBack, totalOf } from './reservations';
import { withSnapshot } from './snapshot';
import { type Spend, spendIn } from './spending';
import { type Reading, readPosition, type Position } from './position';

/** How often a reservation that is first in the queue looks for later ones to give way. */
const MAX_LOOKS = 10;

/** A meter counts billionths. */
const METER_DECIMALS = 9;

/** Each can be shown to the customer. */
const MESSAGES = {
	no_credit: 'There is not enough credit left.',
	daily_budget: "Today's budget is used up.",
	monthly_budget: "This month's budget is used up.",
	monthly_tokens: "This month's tokens are used up.",
	payment_failed: 'A payment has failed.',
	no_subscription: 'There is no subscription.',
	no_price: 'This model has no price.',
};

type Reason = keyof typeof MESSAGES;

export interface Verdict {
	allowed: boolean;
	reason: Reason | null;
	/** In major units. Null where no amount limits the customer. */
	remaining: string | null;
	currency: string | null;
	reason_text: string | null;
}

interface View extends Position {
	limits: Limit[];
}

function verdictOf({ state, limits, reservations }: View, reason?: Reason): Verdict {
	const amounts = limits.filter(({ unit }) => unit === 'amount').map(({ left }) => left);
	const least = amounts.length > 0 && Decimal.min(...amounts).minus(totalOf(reservations).amount);
	const { tables } = state;
	return {
		allowed: !reason,
		reason: reason ?? null,
		remaining: least ? least.toDecimalPlaces(METER_DECIMALS).toFixed() : null,
		currency: tables.isEmpty ? null : tables.bookOf(tables.latest).currency,
		reason_text: reason ? MESSAGES[reason] : null,
	};
}

/** A ledger that has no Stripe credential takes every Stripe customer to be subscribed. */
function barOf({ state, identity, tally, terms }: Position): Reason | undefined {
	if (state.tables.isEmpty) return 'no_price';
	if (identity.isFree || (!state.book.tie && isStripeCustomer(identity.customer))) return undefined;
	const tab = runningTab(tally.account.tabs, state.now);
	if (!tab) return 'no_subscription';
	const isOverdue = (tab.overdueSinceMs ?? Infinity) + terms.graceMs <= state.now;
	return isOverdue ? 'payment_failed' : undefined;
}

/** With tiers, and included and free tokens, as the customer's period stands. */
function priceOf({ state, tally }: Position, { usage, amount }: CheckRequest): Spend | 'no_price' {
	if (!usage) return { amount: amount ?? ZERO, tokens: ZERO };
	if (state.tables.rate(usage, state.now) instanceof BillingError) return 'no_price';
	const quote = tally.quote(state, usage);
	const spend = Array.isArray(quote)
		? spendIn(state.tables, quote)
		: { amount: new Decimal(quote.amount ?? 0), tokens: ZERO };
	return { ...spend, amount: amount ?? spend.amount };
}

const viewOf = (ledger: Ledger, name: string, reading?: Reading): Promise<View> =>
	withSnapshot(ledger, async (snapshot) => {
		const position = await readPosition(ledger, snapshot, name, reading);
		return { ...position, limits: await limitsOf(ledger, position) };
	});

const othersThan = ({ reservations }: View, holdId?: string) =>
	reservations.filter(({ reservation }) => reservation.holdId !== holdId);

async function holdFor(ledger: Ledger, reading: Required<Reading>, holdId: string, wanted: Spend) {
	const { customer } = reading.identity;
	const nonce = await reserve(ledger, customer, holdId, wanted);
	for (let look = 1; ; look++) {
		const view = await viewOf(ledger, customer, reading);
		const { limits, reservations, state } = view;
		const others = othersThan(view, holdId);
		const own = reservations.find(({ reservation }) => reservation.nonce === nonce);
		const full = exceeded(limits, totalOf(others), wanted);
		if (!full) return verdictOf(view);
		const isFirst = !exceeded(limits, totalOf(ahead(limits, others, state.now, own?.id)), wanted);
		if (isFirst && look < MAX_LOOKS) continue;
		if (own) await takeBack(ledger, own.id);
		if (view.tally.mayHaveRepeats) return undefined;
		const rest = reservations.filter((one) => one !== own);
		return verdictOf({ ...view, reservations: rest }, full.reason);
	}
}

/** Gives nothing in place of a denial that a repeated record may have caused. */
async function decide(ledger: Ledger, request: CheckRequest, view: View, isExact = false) {
	const { limits, identity, state, tally } = view;
	const wanted = barOf(view) ?? priceOf(view, request);
	if (typeof wanted === 'string') return verdictOf(view, wanted);
	const { holdId } = request;
	const reserves = holdId && limits.some(({ unit }) => wanted[unit].gt(0));
	const others = othersThan(view, holdId);
	const full = exceeded(
		limits,
		totalOf(reserves ? ahead(limits, others, state.now) : others),
		wanted,
	);
	if (!full) {
		return reserves
			? await holdFor(ledger, { identity, isExact }, holdId, wanted)
			: verdictOf(view);
	}
	return tally.mayHaveRepeats ? undefined : verdictOf(view, full.reason);
}

/** `connect` is called only for a Stripe customer of whom the ledger knows no subscription. */
export async function check(
	ledger: Ledger,
	request: CheckRequest,
	connect?: () => Promise<StripeClient | undefined>,
): Promise<Verdict> {
	let view = await viewOf(ledger, request.name);
	const { identity, snapshot } = view;
	const isUnknown = view.tally.account.tabs.length === 0 && barOf(view) === 'no_subscription';
	if (connect && isUnknown && isStripeCustomer(identity.customer)) {
		await lookUpCustomer(ledger, snapshot, connect, identity.customer);
		view = await viewOf(ledger, request.name, { identity });
	}
	// Nobody is denied for a record that was billed before and has come again.
	const again = async () =>
		decide(ledger, request, await viewOf(ledger, request.name, { identity, isExact: true }), true);
	return (await decide(ledger, request, view)) ?? (await again())!;
}
