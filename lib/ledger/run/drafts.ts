// Usage that is voided while its invoice is a draft comes off that, so no card is charged for it.
import { Decimal } from '../../decimal';
import { chargeableDigits } from '../../pricing/currency';
import { isPrepaid, overspentIn } from '../balance/balance';
import type { Account, Period, Tab } from '../books/accounts';
import type { State } from '../books/state';
import { addOwed } from '../invoicing/lines';

const hasVoidedDraft = ({ audit, takenBack = [] }: Period) =>
	!!audit?.draft && takenBack.some(({ isAfterEnd }) => isAfterEnd);

/** Says whether it decided on an item. What prepaid credit is about to pay goes back as credit. */
export function creditDraft(state: State, { wallet }: Account, tab: Tab, key: string): boolean {
	const period = tab.periods.find(hasVoidedDraft);
	if (!period || tab.pricingPlan) return false;
	const most = wallet && isPrepaid(tab) ? overspentIn(state, wallet, tab, period) : Infinity;
	const credit = Decimal.min(new Decimal(tab.owed).neg(), most).toDecimalPlaces(
		chargeableDigits(tab.currency),
		Decimal.ROUND_DOWN,
	);
	if (credit.lte(0)) return false;
	addOwed(tab, credit);
	tab.adjustments.push({
		...{ key, draft: period.audit?.draft, periodEndMs: period.endMs },
		...{ amount: credit.neg().toFixed(), revision: 1, written: 0 },
	});
	return true;
}

/** A draft that refused the item is final, and the amount goes on the next invoice. */
export function noteDraft({ periods }: Tab, draft: string, isCredited: boolean): void {
	const { audit, takenBack = [] } = periods.find((one) => one.audit?.draft === draft) ?? {};
	if (isCredited) for (const one of takenBack) one.isAfterEnd = false;
	else if (audit) audit.draft = undefined;
}
