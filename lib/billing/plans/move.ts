import { randomUUID } from 'crypto';
import { BillingError } from '../../errors';
import { LATE_AFTER_MS } from '../../ledger/limits';
import type { StripeClient } from '../../stripe/client';
import { MINUTE_MS } from '../../time';
import { readSubscription } from '../find-subscriptions';
import { recordMove } from '../plan-subscriptions';
import { checkBilling, type Subscription } from '../subscriptions';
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
	/** Whether the ledger has usage of this customer that Stripe has not been sent. */
	hasWaitingUsage: boolean;
	/** The inbox was not given, so more may wait than `hasWaitingUsage` says. */
	inboxUnread?: boolean;
}

interface Moved {
	replaced: string[];
	added: string[];
	warnings: string[];
}

/** By then all usage from before the move is late, and so the ledger gives it the present time. */
const KEEP_WAITING_USAGE = `turn on bill_late_usage_now in the hourly metering, and let no run start within ${LATE_AFTER_MS / MINUTE_MS} minutes after the move`;

const UNREAD_WARNING = `Usage from before this move that is not in Stripe yet will not be invoiced under its own time. To bill it at the new prices, ${KEEP_WAITING_USAGE}.`;

/** Stripe closes the old item's bill at the move, and the new item takes only later usage. */
function checkNothingWaits({ customer }: Subscription, { hasWaitingUsage }: MoveOptions): void {
	if (!hasWaitingUsage) return;
	throw new BillingError(
		`${customer} has usage that is not in Stripe yet, and after a move it would not be invoiced`,
		`Run the hourly metering, then move the subscription. If this customer always has usage in the inbox, leave Inbox Table Node empty, ${KEEP_WAITING_USAGE}.`,
	);
}

async function moveItems(
	stripe: StripeClient,
	subscription: Subscription,
	table: PriceTable & { prices: ExportedPrice[] },
	options: MoveOptions,
): Promise<Moved> {
	const steps = stepsFor(subscription, table.prices);
	const replaced = keysOf(steps.filter(({ old }) => old));
	if (replaced.length > 0) checkNothingWaits(subscription, options);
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
	checkNothingWaits(subscription, options);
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
	return {
		...moved,
		warnings: [...moved.warnings, ...(changed && options.inboxUnread ? [UNREAD_WARNING] : [])],
		changed,
		subscription: changed ? await readSubscription(stripe, subscription.id) : subscription,
	};
}
