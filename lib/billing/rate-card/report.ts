import { explain } from '../../errors';
import type { StripeClient } from '../../stripe/client';
import { StripeError } from '../../stripe/stripe-error';
import { CONFLICT_FIX, describeConflicts } from './apply';
import { type OutdatedSubscription, outdatedSubscriptions } from './subscribers';
import type { Change, RateCard } from './types';

const ACTIONS: Array<Change['action']> = ['create', 'replace', 'update', 'keep', 'conflict'];

function subscriptionWarnings(outdated: OutdatedSubscription[]): string[] {
	const lacking = outdated.filter(({ missing_prices }) => missing_prices?.length).length;
	if (outdated.length === 0) return [];
	return [
		`Subscriptions that need moving to these prices: ${outdated.length}. They bill at their old prices until you run Move to Current Prices in Stripe Usage Billing.`,
		...(lacking > 0
			? [`Subscriptions that lack a price: ${lacking}. Stripe does not invoice their usage of it.`]
			: []),
	];
}

/** The prices are right whether or not subscriptions can be listed, so a failure only warns. */
async function checkSubscriptions(client: StripeClient, card: RateCard, changes: Change[]) {
	if (card.ratedByLedger) return { outdated: [], warnings: [] };
	try {
		const outdated = await outdatedSubscriptions(client, card, changes);
		return { outdated, warnings: subscriptionWarnings(outdated) };
	} catch (error) {
		if (!(error instanceof StripeError)) throw error;
		const warning = `Subscriptions were not checked for old or missing prices. ${explain(error)}`;
		return { outdated: null, warnings: [warning] };
	}
}

/** What Plan and Apply tell the user. */
export async function reportChanges(
	client: StripeClient,
	card: RateCard,
	changes: Change[],
	limitWarnings: string[],
) {
	const conflicts = describeConflicts(changes).map((text) => `${text} ${CONFLICT_FIX}`);
	const { outdated, warnings } = await checkSubscriptions(client, card, changes);
	const count = (action: string) => changes.filter((change) => change.action === action).length;
	return {
		layout: card.meter.layout,
		currency: card.currency.toUpperCase(),
		counts: Object.fromEntries(ACTIONS.map((action) => [action, count(action)])),
		warnings: [...conflicts, ...warnings, ...limitWarnings],
		subscriptions_to_move: outdated,
		changes: changes.map(({ requests, ...change }) => change),
	};
}
