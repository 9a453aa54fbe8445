import type { Decimal } from '../../decimal';
import { BillingError } from '../../errors';
import { metadataFor } from '../rate-card/ownership';
import type { Subscription } from '../subscriptions/subscription';
import { keyOf } from '../write-once';
import type { PriceTable } from './exported';
import { includedFor, type IncludedRule, withIncluded } from './included';
import { metadataOfRules } from './included-metadata';

export interface Order {
	customer: string;
	/** In major units, each month. */
	fee: Decimal;
	included: IncludedRule[];
	/** Set where invoices are sent, in place of charging a saved payment method. */
	daysUntilDue?: number;
	/** The ledger's check then allows no more than the customer's credit. */
	isPrepaid?: boolean;
	automaticTax?: boolean;
}

/** Subscriptions with this metadata set to `true` are prepaid. */
export const PREPAID = 'token_billing_prepaid';

export function refuseInLayout(
	what: string,
	fix = 'Use the Meter per Price or Spend Meter layout.',
): never {
	throw new BillingError(`${what} cannot be set up in this layout`, fix);
}

/** Refuses, before anything is written, terms that the layout or a price cannot express. */
export function checkOrder(
	{ fee, included, daysUntilDue }: Order,
	{ book, card }: PriceTable,
): void {
	const { layout } = card.meter;
	const canInclude = layout === 'meterPerPrice' || (layout === 'spendMeter' && card.ratedByLedger);
	if (!canInclude && included.some(({ tokens }) => tokens > 0)) {
		refuseInLayout(
			'Included tokens',
			'Use the Meter per Price layout, or the Spend Meter layout with prices from Token Billing Ledger.',
		);
	}
	if (layout === 'sharedMeter' && (!fee.isZero() || daysUntilDue !== undefined)) {
		refuseInLayout('A flat fee or a due date');
	}
	if (card.ratedByLedger) metadataOfRules(included);
	else for (const price of book.prices) withIncluded(price, includedFor(included, price));
}

export const termsOf = ({ fee, included }: Pick<Order, 'fee' | 'included'>): string =>
	keyOf([fee, included.filter(({ tokens }) => tokens > 0)]).slice(0, 16);

/** Without the ledger, included tokens are a free first tier of the prices, which then name them. */
export const metadataOf = (order: Order, { card }: PriceTable) => ({
	...metadataFor(card),
	terms: termsOf(order),
	...(order.isPrepaid && { [PREPAID]: 'true' }),
	...(card.ratedByLedger && order.included.length > 0 && metadataOfRules(order.included)),
});

/** Amounts are read in the table's currency, so they mean nothing to a subscription in another. */
export function checkSameTerms(
	subscription: Subscription,
	order: Order,
	{ book, card }: PriceTable,
): void {
	const { id, currency, metadata, status } = subscription;
	if (currency === book.currency && metadata.terms === termsOf(order)) return;
	if (status === 'incomplete') {
		throw new BillingError(
			`${order.customer} has the subscription ${id} to this usage, which waits for its first payment`,
			'Have them pay it, or cancel it in Stripe and run again.',
		);
	}
	const how = currency === book.currency ? 'on other terms' : `in ${currency}`;
	throw new BillingError(
		`${order.customer} already pays for this usage ${how}, in the subscription ${id}`,
		card.ratedByLedger && currency === book.currency
			? 'Change their plan in the console, or with the ledger node.'
			: 'To change the plan, cancel that subscription in Stripe with its usage invoiced, then run again.',
	);
}
