import { BillingError, quote } from '../../errors';
import type { Price, PriceBook } from '../../pricing/price-book';
import { kindInWords } from '../rate-card/changes';
import { meterChanges, readMeters } from '../rate-card/meters';
import { belongsTo } from '../rate-card/ownership';
import { planChanges } from '../rate-card/plan';
import { readPricingPlan } from '../rate-card/preview';
import { priceChanges, readPrices } from '../rate-card/prices';
import type { Change, RateCard } from '../rate-card/types';
import type { StripeClient } from '../../stripe/client';
import { meteredItems } from '../subscriptions/items';
import type { Subscription } from '../subscriptions/subscription';

/** The user's price table, and what Stripe should hold for it. */
export interface PriceTable {
	book: PriceBook;
	card: RateCard;
}

/** One of the table's prices as Stripe holds it. */
export interface ExportedPrice {
	id: string;
	meter: string;
	lookupKey: string;
	/** Absent for the spend meter's one price. */
	price?: Price;
}

export const isSharedMeter = ({ card }: PriceTable) => card.meter.layout === 'sharedMeter';

export const priceIn = (book: PriceBook, model?: string, tokenType?: string) =>
	book.prices.find((price) => price.model === model && price.tokenType === tokenType);

/** What applying the table would do, less the products, whose names change no amount. */
export async function compareWithStripe(
	stripe: StripeClient,
	table: PriceTable,
): Promise<Change[]> {
	const { card } = table;
	if (isSharedMeter(table)) return planChanges(stripe, card);
	const meters = await readMeters(stripe, card);
	const prices = await readPrices(stripe, card);
	return [...meterChanges(card, meters), ...priceChanges(card, prices, meters)];
}

export function describeChange(change: Change): string {
	const { key, reason } = change;
	const state = reason ? `is not as the price table needs it. ${reason}` : 'is not in Stripe';
	return `The ${kindInWords(change)} ${quote(key)} ${state}`;
}

export const APPLY_FIX = 'Apply the price table with Export Stripe Rate Card, in the same layout.';

/** Nobody is put on prices other than the table's. */
async function checkApplied(stripe: StripeClient, table: PriceTable): Promise<Change[]> {
	const changes = await compareWithStripe(stripe, table);
	const pending = changes.find(({ action }) => action !== 'keep');
	if (pending) throw new BillingError(describeChange(pending), APPLY_FIX);
	return changes;
}

async function exportedPrices(stripe: StripeClient, table: PriceTable): Promise<ExportedPrice[]> {
	const changes = await checkApplied(stripe, table);
	const idOf = (object: Change['object'], key: string) =>
		String(changes.find((change) => change.object === object && change.key === key)?.id);
	return table.card.prices.map(({ lookupKey, eventName, model, tokenType }) => ({
		id: idOf('price', lookupKey),
		meter: idOf('meter', eventName),
		lookupKey,
		price: priceIn(table.book, model, tokenType),
	}));
}

export interface ExportedPlan {
	id: string;
	version: string;
}

async function exportedPlan(stripe: StripeClient, table: PriceTable): Promise<ExportedPlan> {
	await checkApplied(stripe, table);
	const plan = await readPricingPlan(stripe, table.card);
	if (plan?.live_version) return { id: plan.id, version: plan.live_version };
	throw new BillingError('The pricing plan has no live version', APPLY_FIX);
}

/** What Stripe holds for a table, in the form that its layout has. */
export type Exported = PriceTable & ({ plan: ExportedPlan } | { prices: ExportedPrice[] });

export const readExported = async (stripe: StripeClient, table: PriceTable): Promise<Exported> =>
	isSharedMeter(table)
		? { ...table, plan: await exportedPlan(stripe, table) }
		: { ...table, prices: await exportedPrices(stripe, table) };

/** Whether a subscription bills for the usage that this table prices. */
export function isOnTable(subscription: Subscription, exported: Exported): boolean {
	// Each currency has its own plan, and all of them bill the one meter.
	if ('plan' in exported) {
		const plan = subscription.pricingPlan?.id;
		return plan === exported.plan.id || (!!plan && belongsTo(exported.card, subscription));
	}
	return meteredItems(subscription).some(
		({ meter, price }) =>
			exported.prices.some((wanted) => wanted.meter === meter) || belongsTo(exported.card, price),
	);
}
