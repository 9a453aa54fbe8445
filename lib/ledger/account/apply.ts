// Puts a price table into Stripe, and ties the ledger to that account.
import { hash } from 'crypto';
import type Stripe from 'stripe';
import { applyChanges } from '../../billing/rate-card/apply';
import { buildRateCard } from '../../billing/rate-card/desired';
import { checkLimits } from '../../billing/rate-card/limits';
import { planChanges } from '../../billing/rate-card/plan';
import type { Change, RateCard } from '../../billing/rate-card/types';
import { ifMissing } from '../../billing/stripe-values';
import { BillingError, quote } from '../../errors';
import type { PriceBook } from '../../pricing/price-book';
import type { StripeClient } from '../../stripe/client';
import { path } from '../../stripe/http';
import type { Book, Tie } from '../books/book';
import type { PriceTable } from '../books/price-tables';
import { planPriceId } from '../invoicing/lines';
import { storedTariff } from '../invoicing/tariffs';

export const cardFor = ({ meter, cardName }: PriceTable, prices: PriceBook): RateCard =>
	buildRateCard(prices, meter, cardName, { ratedByLedger: true });

export class OtherLedgerError extends BillingError {}

/**
 * Two ledgers on one meter would charge each other's usage. A meter takes no metadata, so an
 * archived product with a fixed id says which ledger an event name belongs to.
 */
export async function claimEventName(
	stripe: StripeClient,
	{ id: ledger }: Book,
	eventName: string,
	takeOver = false,
): Promise<void> {
	const id = `prod_tb_ledger_${hash('sha256', eventName).slice(0, 24)}`;
	const route = path`/v1/products/${id}`;
	const found = await stripe.get<Stripe.Product>(route).catch(ifMissing);
	const name = `Ledger of ${eventName} (keep this)`;
	const { metadata } =
		found ??
		(await stripe.post<Stripe.Product>('/v1/products', {
			id,
			name,
			active: false,
			metadata: { ledger },
		}));
	if (metadata.ledger === ledger) return;
	if (takeOver) return void (await stripe.post(route, { metadata: { ledger } }));
	throw new OtherLedgerError(
		`Another ledger bills on the event name ${quote(eventName)} in this Stripe account`,
		'For a second product, set another Event Name in the options of Store prices. If this ledger replaces that one, turn on Take Over Event Name there.',
	);
}

/** It plans from what Stripe holds, so it is safe to repeat. */
export async function applyTable(
	stripe: StripeClient,
	book: Book,
	{ table, prices, takeOver }: { table: PriceTable; prices: PriceBook; takeOver?: boolean },
): Promise<Change[]> {
	const card = cardFor(table, prices);
	checkLimits(card, 'flexible');
	const { eventName } = card.meter;
	await claimEventName(stripe, book, eventName, takeOver);
	const changes = await applyChanges(stripe, await planChanges(stripe, card));
	const idOf = (object: Change['object'], key?: string) =>
		changes.find((one) => one.object === object && (key ?? one.key) === one.key)?.id ?? '';

	const meters = Object.fromEntries(
		card.meters.map((one) => [one.eventName, idOf('meter', one.eventName)]),
	);
	const isShared = card.meter.layout === 'sharedMeter';
	const plan = isShared
		? { id: idOf('pricing_plan'), version: idOf('pricing_plan_version') }
		: undefined;
	const ids = isShared
		? []
		: card.prices.map((one) => [meters[one.eventName], idOf('price', one.lookupKey)]);
	const applied = { table: table.savedMs, prices: Object.fromEntries(ids), plan };
	const tie: Tie = (book.tie ??= {
		isLive: stripe.connection.key.live,
		anchorMeter: Object.values(meters)[0]!,
		meters: {},
		eventNames: [],
		applied,
		tariffs: {},
		subscriptionsReadMs: 0,
		ownerCheckedMs: 0,
		reconciledMs: 0,
	});
	tie.applied = applied;
	Object.assign(tie.meters, meters);
	if (!tie.eventNames.includes(eventName)) tie.eventNames.push(eventName);
	for (const price of plan ? prices.prices : []) {
		tie.tariffs[planPriceId(plan!.version, price.model, price.tokenType)] = storedTariff(price);
	}
	return changes;
}
