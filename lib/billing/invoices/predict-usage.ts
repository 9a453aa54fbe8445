import { Decimal, sum, ZERO } from '../../decimal';
import { BillingError } from '../../errors';
import type { Receipt } from '../receipt';
import { SPEND_UNITS_PER_MAJOR } from '../../pricing/layout';
import type { PricedQuantity } from '../../pricing/invoice';
import type { Price } from '../../pricing/price-book';
import { UNIT } from '../../usage/rate-class';
import { findPrice } from '../../pricing/rate-usage';
import { readMeters } from '../rate-card/meters';
import type { CardPrice } from '../rate-card/types';
import type { StripeClient } from '../../stripe/client';
import { inParallel } from '../../in-parallel';
import { readSummaries } from '../meters';
import { type PriceTable, priceIn } from '../plans/exported';
import { withIncluded } from '../plans/included';
import { type MeteredItem, meteredItems } from '../subscriptions/items';
import type { Subscription } from '../subscriptions/subscription';

/** A period's usage at the table's price, and the Stripe price that bills it. */
export type PeriodUsage = PricedQuantity & { priceId?: string };

/** The spend meter's events already hold money, at the prices of their time. */
const spendPrice = ({ eventName }: CardPrice): Price => ({
	provider: '',
	model: eventName,
	tokenType: UNIT,
	costPer1k: ZERO,
	overheadPer1k: ZERO,
	type: 'flat',
	tiers: [{ upToTokens: null, pricePer1k: new Decimal(1000).div(SPEND_UNITS_PER_MAJOR) }],
});

const between = (receipts: Receipt[], startMs: number, endMs: number) =>
	receipts.filter(
		({ timestamp }) => Date.parse(timestamp) >= startMs && Date.parse(timestamp) < endMs,
	);

function usageOnPlan(
	subscription: Subscription,
	{ book, card }: PriceTable,
	receipts: Receipt[],
): PeriodUsage[] {
	return between(receipts, subscription.periodStartMs, subscription.periodEndMs)
		.filter(({ event_name }) => event_name === card.meter.eventName)
		.map((receipt) => ({
			price: findPrice(book, receipt.model, receipt.token_type),
			quantity: new Decimal(receipt.value),
		}));
}

/**
 * From the customer's receipts where they are given, and else from Stripe's summaries. Those do not
 * split a shared meter by model, so a pricing plan's usage is then unknown.
 */
export async function usageInPeriod(
	stripe: StripeClient,
	subscription: Subscription,
	table: PriceTable,
	receipts?: Receipt[],
): Promise<PeriodUsage[] | undefined> {
	if (subscription.pricingPlan) return receipts && usageOnPlan(subscription, table, receipts);
	const { customer, periodStartMs, periodEndMs: endMs } = subscription;

	async function quantityOf({ meter, addedMs }: MeteredItem, { eventName }: CardPrice) {
		const startMs = Math.max(periodStartMs, addedMs);
		const counted = receipts
			? between(receipts, startMs, endMs).filter(({ event_name }) => event_name === eventName)
			: await readSummaries(stripe, { meter, customer, startMs, endMs, grouping: 'none' });
		return sum(counted.map(({ value }) => value));
	}

	const meters = await readMeters(stripe, table.card);
	const items = meteredItems(subscription).flatMap((item) => {
		const wanted = table.card.prices.find(
			({ eventName }) => meters.get(eventName)?.id === item.meter,
		);
		return wanted ? [{ item, wanted }] : [];
	});
	if (items.length === 0) {
		throw new BillingError(
			`The subscription ${subscription.id} is on none of this table's meters`,
			'Give the price table and layout that it was made from.',
		);
	}
	return inParallel(items, async ({ item, wanted }) => {
		const price = priceIn(table.book, wanted.model, wanted.tokenType) ?? spendPrice(wanted);
		return {
			priceId: item.price.id,
			price: withIncluded(price, item.includedTokens),
			quantity: await quantityOf(item, wanted),
		};
	});
}
