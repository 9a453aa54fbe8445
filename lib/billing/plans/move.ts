import { randomUUID } from 'crypto';
import { BillingError } from '../../errors';
import type { StripeClient } from '../../stripe/client';
import { toIso } from '../../time';
import { readSubscription } from '../subscriptions/find';
import { meteredItems } from '../subscriptions/items';
import { recordMove } from '../subscriptions/on-pricing-plan';
import { checkBilling, type Subscription } from '../subscriptions/subscription';
import {
	type Exported,
	type ExportedPlan,
	type ExportedPrice,
	isOnTable,
	type PriceTable,
} from './exported';
import { commitIntent, planAction } from './intents';
import { keysOf, stepsFor, takeSteps, warningsFor } from './move-items';

interface MoveOptions {
	/** Stripe cannot undo the switch, so it is the user's choice. */
	switchToFlexible: boolean;
	/** Customers with an event in the ledger that is not settled. Absent where it was not read. */
	unsettled?: Set<string>;
}

interface Moved {
	replaced: string[];
	added: string[];
	warnings: string[];
}

const NO_LEDGER_WARNING =
	'Stripe will not invoice usage from before this move that it does not hold yet. Post such usage with the present time, or let Token Billing Ledger bill it.';

/** An unsettled event must keep its time, so it cannot be put after the move as other usage is. */
function checkSettled({ customer }: Subscription, { unsettled }: MoveOptions): void {
	if (!unsettled?.has(customer)) return;
	throw new BillingError(
		`${customer} has an event that Stripe has not confirmed, and after a move it might not be invoiced`,
		'Run the hourly metering until it has no event left to try again, then move the subscription.',
	);
}

/** Read from Stripe, so that a repeat gives it too, after a run that was cut off. */
function movedAt(subscription: Subscription): string | null {
	const { pricingPlan, startedMs } = subscription;
	const added = meteredItems(subscription).map(({ addedMs }) => addedMs);
	const movedMs = Math.max(pricingPlan?.movedMs ?? 0, ...added);
	return movedMs > startedMs ? toIso(movedMs) : null;
}

async function moveItems(
	stripe: StripeClient,
	subscription: Subscription,
	table: PriceTable & { prices: ExportedPrice[] },
	options: MoveOptions,
): Promise<Moved> {
	const steps = stepsFor(subscription, table.prices);
	const replaced = keysOf(steps.filter(({ old }) => old));
	if (replaced.length > 0) checkSettled(subscription, options);
	if (steps.length > 0) await takeSteps(stripe, subscription, { table, steps, ...options });
	return {
		replaced,
		added: keysOf(steps.filter(({ old }) => !old)),
		warnings: warningsFor(subscription, table.prices, steps),
	};
}

async function movePlan(
	stripe: StripeClient,
	subscription: Subscription,
	plan: ExportedPlan,
	options: MoveOptions,
): Promise<Moved> {
	const { id, currency, pricingPlan: held } = subscription;
	if (!held || held.version === plan.version) return { replaced: [], added: [], warnings: [] };
	checkSettled(subscription, options);
	const details = {
		pricing_plan_subscription: id,
		new_pricing_plan: plan.id,
		new_pricing_plan_version: plan.version,
	};
	const intent = {
		currency: currency.toLowerCase(),
		cadence: held.cadence,
		actions: [planAction('modify', details)],
	};
	await commitIntent(stripe, intent, randomUUID());
	await recordMove(stripe, id);
	return { replaced: [held.version], added: [], warnings: [] };
}

/** Brings a subscription to the table's prices, and adds those that it lacks. Its fee stays. */
export async function move(
	stripe: StripeClient,
	subscription: Subscription,
	exported: Exported,
	options: MoveOptions,
) {
	checkBilling(subscription);
	if (!isOnTable(subscription, exported) || subscription.currency !== exported.book.currency) {
		throw new BillingError(
			`The subscription ${subscription.id} is not on this table's meters and currency`,
			'Pick a subscription that was made from this price table.',
		);
	}
	const moved =
		'plan' in exported
			? await movePlan(stripe, subscription, exported.plan, options)
			: await moveItems(stripe, subscription, exported, options);
	const changed = moved.replaced.length + moved.added.length > 0;
	const after = changed ? await readSubscription(stripe, subscription.id) : subscription;
	return {
		...moved,
		moved_at: movedAt(after),
		warnings: [...moved.warnings, ...(changed && !options.unsettled ? [NO_LEDGER_WARNING] : [])],
		changed,
		subscription: after,
	};
}
