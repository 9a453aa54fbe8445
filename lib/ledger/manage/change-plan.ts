// Another fee or other included tokens on the same subscription. No metered item is touched.
import { describeSubscription } from '../../billing/plans/describe';
import type { PriceTable } from '../../billing/plans/exported';
import { includedRulesOf } from '../../billing/plans/included';
import { type Order, refuseInLayout } from '../../billing/plans/order';
import { feePrice } from '../../billing/plans/plan-prices';
import { setIncludedRules } from '../../billing/plans/set-included';
import { belongsTo } from '../../billing/rate-card/ownership';
import { feeItems, flatFee } from '../../billing/subscriptions/items';
import { readPriceSubscription, type Subscription } from '../../billing/subscriptions/subscription';
import { BillingError } from '../../errors';
import type { StripeClient } from '../../stripe/client';
import { isBlank } from '../../tables';
import { changeItems } from '../account/follow';
import type { ItemChange, Tab } from '../books/accounts';
import { openState, type State } from '../books/state';
import { inspect, transact } from '../books/transaction';
import { ratePeriod } from '../invoicing/rating';
import { isRunning } from '../invoicing/route';
import { currentPeriod } from '../invoicing/standing';
import type { Ledger } from '../ledger';
import { SUBSCRIPTIONS_FRESH_MS } from '../limits';
import { type PlanRequest, readAgain, readOffer, readOrder } from './plans';

function tabOf({ accounts, now }: State, customer: string): Tab {
	const [tab, second] = (accounts.get(customer)?.tabs ?? []).filter((one) => isRunning(one, now));
	if (!tab) {
		const fix = 'Subscribe them. If you just did so in Stripe, bill now and try again.';
		throw new BillingError(`${customer} has no running subscription to these prices`, fix);
	}
	if (second) throw new BillingError(`${customer} has two subscriptions`, 'Cancel one in Stripe.');
	return tab.pricingPlan ? refuseInLayout('A flat fee or included tokens') : tab;
}

function checkOwnsFee(subscription: Subscription, { card }: PriceTable): void {
	if (feeItems(subscription).every(({ price }) => belongsTo(card, price))) return;
	throw new BillingError(
		`The subscription ${subscription.id} has a fee that was set up in Stripe`,
		'Change that fee there.',
	);
}

/** What a change comes to, with nothing changed. A fee or a list of tokens that is left out stays. */
export async function previewPlanChange(
	ledger: Ledger,
	stripe: StripeClient,
	request: PlanRequest,
) {
	const offer = await readOffer(ledger, stripe);
	const asked = readOrder(request, offer);
	const { id, due, dueAfter } = await inspect(ledger, async (transaction) => {
		const state = await openState(transaction);
		const tab = tabOf(state, asked.customer);
		const period = currentPeriod(tab, state.now);
		const included = request.included ? asked.included : period.included;
		return {
			id: tab.id,
			due: period.due,
			dueAfter: ratePeriod(state, { ...period, included }).due,
		};
	});
	const subscription = await readPriceSubscription(stripe, id);
	const order: Order = {
		customer: asked.customer,
		fee: isBlank(request.fee) ? flatFee(subscription) : asked.fee,
		included: request.included ? asked.included : includedRulesOf(subscription),
	};
	const isNewFee = !order.fee.eq(flatFee(subscription));
	if (isNewFee) checkOwnsFee(subscription, offer);
	return { offer, order, subscription, isNewFee, due, dueAfter };
}

/** The change is stored first, so no run posts across it, and the next finishes one that is cut off. */
async function changeFee(
	ledger: Ledger,
	stripe: StripeClient,
	subscription: Subscription,
	price: string | undefined,
): Promise<void> {
	const { id, customer } = subscription;
	const old = feeItems(subscription).map((item) => item.id);
	const change = await transact(ledger, async (transaction): Promise<ItemChange> => {
		const state = await openState(transaction);
		const tab = tabOf(state, customer);
		const isChanging = tab.change && state.now - tab.change.decidedMs < SUBSCRIPTIONS_FRESH_MS;
		// What was read of the fee is stale if another change has ended since.
		const isStale = (tab.fee ?? '0') !== flatFee(subscription).toFixed();
		if (isStale) await readAgain(state, stripe, subscription);
		if (isChanging || (tab.fee ?? '0') !== flatFee(subscription).toFixed()) {
			throw new BillingError(`The subscription ${id} is being changed`, 'Try again in a minute.');
		}
		return (tab.change = {
			key: transaction.newKey(),
			decidedMs: state.now,
			add: price ? [{ price, replaces: old[0] }] : [],
			remove: price ? old.slice(1) : old,
		});
	});
	try {
		await changeItems(stripe, id, change);
	} finally {
		// Whatever the reply, what Stripe now holds is what counts.
		await transact(ledger, async (transaction) => {
			const state = await openState(transaction);
			const tab = state.accounts.tab(customer, id);
			if (tab?.change?.key === change.key) tab.change = undefined;
			await readAgain(state, stripe, subscription);
		});
	}
}

/** Stripe prorates the fee. Included tokens hold for the whole of this period. Safe to repeat. */
export async function changePlan(ledger: Ledger, stripe: StripeClient, request: PlanRequest) {
	const { offer, order, subscription, isNewFee } = await previewPlanChange(ledger, stripe, request);
	if (isNewFee) {
		const price = order.fee.isZero() ? undefined : await feePrice(stripe, offer.card, order.fee);
		await changeFee(ledger, stripe, subscription, price);
	}
	const withFee = await readPriceSubscription(stripe, subscription.id);
	const changed = await setIncludedRules(stripe, withFee, order.included);
	await transact(ledger, async (transaction) =>
		readAgain(await openState(transaction), stripe, changed),
	);
	return describeSubscription(changed);
}
