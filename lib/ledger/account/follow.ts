// Subscriptions follow the prices. A change is stored before it is made, so no run posts across it.
import type Stripe from 'stripe';
import { commitIntent, planAction } from '../../billing/plans/intents';
import { usagePrice } from '../../billing/plans/plan-prices';
import { idOf, ifMissing } from '../../billing/stripe-values';
import { readPlanSubscription, recordMove } from '../../billing/subscriptions/on-pricing-plan';
import { SUBSCRIPTIONS } from '../../billing/subscriptions/subscription';
import { groupBy } from '../../collections';
import { BillingError, explain } from '../../errors';
import { inParallel } from '../../in-parallel';
import type { StripeClient } from '../../stripe/client';
import { path } from '../../stripe/http';
import type { ItemChange, Tab } from '../books/accounts';
import { noteProblem, runIn } from '../books/book';
import { openState, type State } from '../books/state';
import { transact } from '../books/transaction';
import { appliedTable } from '../invoicing/lines';
import type { Ledger } from '../ledger';
import { SUBSCRIPTIONS_FRESH_MS } from '../limits';
import { cardFor } from './apply';
import { inTime } from './in-time';
import { SubscriptionReader } from './subscriptions';
import { offerOf, shouldMovePlan, wantedChange, type WantedItem } from './wanted-items';

/** Few enough to be made well within the time for which a decision stands. */
const CHANGES_AT_ONCE = 250;

function refuse(state: State, runId: string, tab: Tab, error: unknown): void {
	if (!(error instanceof BillingError)) throw error;
	tab.refusedIn = runId;
	const problem = `A subscription could not follow the prices, so an invoice item bills the difference. ${explain(error)}`;
	noteProblem(runIn(state.book, runId, state.now), problem);
}

/** Gives the tabs that have a change to make, now or from an earlier run. */
async function decide(state: State, stripe: StripeClient, runId: string) {
	if (!state.book.tie) return [];
	const offer = offerOf(state);
	const table = appliedTable(state);
	const book = state.tables.bookOf(table);
	const exported = { book, card: cardFor(table, book) };
	const copies = new Map<string, string>();
	const priceFor = async (wanted: WantedItem) => {
		const key = `${wanted.id} ${wanted.includedTokens}`;
		const id =
			copies.get(key) ??
			(await usagePrice(stripe, exported, { ...wanted, lookupKey: '' }, wanted.includedTokens));
		copies.set(key, id);
		return id;
	};
	const inFlight = groupBy(state.events, (event) => event.subscription);
	const changing: Array<{ tab: Tab; customer: string; planVersion?: string }> = [];
	for (const [tab, { customer }] of state.accounts.tabs()) {
		if (changing.length === CHANGES_AT_ONCE) break;
		const busy = new Set(inFlight.get(tab.id)?.map(({ meter }) => meter));
		const change: ItemChange = {
			key: state.transaction.newKey(),
			decidedMs: state.now,
			remove: [],
			add: [],
		};
		if (tab.change || tab.refusedIn === runId) {
			// Its change stands as it was decided, or has been refused once in this run.
		} else if (tab.pricingPlan) {
			if (busy.size === 0 && shouldMovePlan(state, tab)) tab.change = change;
		} else {
			const { add, remove } = wantedChange(state, offer, tab, busy);
			try {
				for (const one of add)
					change.add.push({ price: await priceFor(one), replaces: one.replaces?.id });
				change.remove = remove.map(({ id }) => id);
				if (add.length + remove.length > 0) tab.change = change;
			} catch (error) {
				refuse(state, runId, tab, error);
			}
		}
		if (tab.change)
			changing.push({ tab, customer, planVersion: state.book.tie.applied.plan?.version });
	}
	return changing;
}

/** Taxes, discounts and notes that were put on an old item in Stripe go to its replacement. */
async function settingsOf(stripe: StripeClient, id: string) {
	const item = await stripe.get<Stripe.SubscriptionItem>(path`/v1/subscription_items/${id}`);
	return {
		tax_rates: item.tax_rates?.map(idOf),
		discounts: item.discounts?.map((discount) => ({ discount: idOf(discount) })),
		metadata: item.metadata,
	};
}

export async function changeItems(
	stripe: StripeClient,
	id: string,
	{ key, add, remove }: ItemChange,
) {
	const items: Stripe.SubscriptionUpdateParams.Item[] = remove.map((old) => ({
		id: old,
		deleted: true,
	}));
	for (const { price, replaces } of add) {
		if (replaces) items.push({ id: replaces, deleted: true });
		items.push({ price, ...(replaces && (await settingsOf(stripe, replaces))) });
	}
	// One call, so that no meter is ever without an item. With `none`, Stripe would drop the usage so far.
	const params = { items, proration_behavior: 'create_prorations' };
	await stripe.post(path`/v1/subscriptions/${id}`, params, {
		idempotencyKey: `items-${id}-${key}`,
	});
}

async function movePlan(stripe: StripeClient, tab: Tab, version: string | undefined) {
	const details = {
		pricing_plan_subscription: tab.id,
		new_pricing_plan: tab.pricingPlan?.id,
		new_pricing_plan_version: version,
	};
	const { cadence } = tab.pricingPlan ?? {};
	const intent = {
		currency: tab.currency.toLowerCase(),
		cadence,
		actions: [planAction('modify', details)],
	};
	await commitIntent(stripe, intent, `plan-${tab.id}-${tab.change?.key}`);
	await recordMove(stripe, tab.id);
}

/** Makes one round of changes, and says whether there were none. */
export async function followPrices(
	ledger: Ledger,
	stripe: StripeClient,
	runId: string,
): Promise<boolean> {
	const changing = await transact(ledger, async (transaction) =>
		decide(await openState(transaction), stripe, runId),
	);
	if (changing.length === 0) return true;

	const outcomes = await inParallel(changing, async ({ tab, customer, planVersion }) => {
		const change = tab.change!;
		let error: unknown;
		// An older decision may have been overtaken. It is dropped, and the next round decides afresh.
		const untilMs = change.decidedMs + SUBSCRIPTIONS_FRESH_MS;
		if (ledger.now() < untilMs) {
			const writer = inTime(stripe, untilMs, ledger.now);
			const made = tab.pricingPlan
				? movePlan(writer, tab, planVersion)
				: changeItems(writer, tab.id, change);
			error = await made.catch((thrown: unknown) => thrown);
		}
		// Whatever the reply, what Stripe now holds is what counts.
		const read = tab.pricingPlan
			? { onPlan: await readPlanSubscription(stripe, tab.id) }
			: {
					raws: await stripe
						.list<Stripe.Subscription>(SUBSCRIPTIONS, { customer, status: 'all' })
						.catch(ifMissing),
				};
		return { customer, id: tab.id, key: change.key, error, ...read };
	});

	await transact(ledger, async (transaction) => {
		const state = await openState(transaction);
		for (const outcome of outcomes) {
			const tab = state.accounts.tab(outcome.customer, outcome.id);
			if (tab?.change?.key !== outcome.key) continue;
			tab.change = undefined;
			const held = () => `${tab.pricesHash} ${tab.pricingPlan?.version}`;
			const before = held();
			const reader = new SubscriptionReader(state, stripe);
			if (outcome.onPlan) await reader.updateOnPlan(outcome.onPlan);
			for (const raw of outcome.raws ?? []) {
				// A new item's events bear its time, so a second subscription must be known up to then.
				const isNew = !state.accounts.tab(outcome.customer, raw.id);
				if (isNew || raw.id === tab.id) await reader.update(raw, { isChanged: !isNew });
			}
			if (outcome.error && held() === before) refuse(state, runId, tab, outcome.error);
		}
	});
	return false;
}
