import { Decimal } from '../../decimal';
import type { Charge, Period, Tab } from '../books/accounts';
import type { MeterEvent } from '../books/events';
import type { State } from '../books/state';
import { chargeFor, placeOf } from '../invoicing/lines';
import { noteUncharged } from '../invoicing/uncharged';

/** The event stays on its line until Stripe's summaries, the invoice or the operator decide it. */
export function holdInDoubt(state: State, event: MeterEvent, why: string): void {
	const { tab, line } = placeOf(state, event) ?? {};
	const upTo = (units: Decimal) => chargeFor(state, event, Decimal.max(0, units));
	const quantity = new Decimal(line?.quantity ?? event.value);
	state.holds.push({
		key: state.transaction.newKey(),
		cause: 'in_doubt',
		reason: `Stripe may or may not hold this event: ${why.replace(/\.$/, '')}. The daily reconciliation or the invoice decides it, or release it with the decision "delivered" or "resend".`,
		customer: event.customer,
		model: event.model,
		records: 1,
		amount: upTo(quantity)
			.minus(upTo(quantity.minus(event.value)))
			.toFixed(),
		currency: tab?.currency,
		heldMs: state.now,
		event,
	});
}

/** Holds an amount that was taken off its line. */
export function holdCharge(
	state: State,
	{ tab, customer, period }: { tab: Tab; customer: string; period: Period | undefined },
	charge: Charge,
	{ cause, reason }: { cause: 'rejected' | 'not_invoiced'; reason: string },
): void {
	const key = state.transaction.newKey();
	state.holds.push({
		key,
		cause,
		reason,
		customer,
		model: charge.model,
		records: 1,
		amount: charge.amount,
		currency: tab.currency,
		heldMs: state.now,
		charge: { ...charge, subscription: tab.id },
	});
	if (period) noteUncharged(period, charge, key);
}
