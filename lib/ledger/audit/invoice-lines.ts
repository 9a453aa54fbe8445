// What the lines of an invoice say of a meter.
import type Stripe from 'stripe';
import { idOf } from '../../billing/stripe-values';
import { Decimal, sum } from '../../decimal';
import { fromMinorUnits } from '../../pricing/currency';
import type { Tariff } from '../books/book';
import { tieredOf, usageCharge } from '../invoicing/tariffs';

export const priceOfLine = ({ pricing }: Stripe.InvoiceLineItem): string | undefined =>
	pricing?.price_details && idOf(pricing.price_details.price);

export const isItemLine = ({ parent }: Stripe.InvoiceLineItem) =>
	parent?.type === 'invoice_item_details';

/** Before discounts, credit and tax. */
export const amountOfLines = (lines: Stripe.InvoiceLineItem[], currency: string): Decimal =>
	fromMinorUnits(sum(lines.map((line) => line.subtotal ?? line.amount)), currency);

/** What the invoices have of one price. `slack` is how many units their rounding can hide. */
export interface Counted {
	meter: string;
	price: string;
	units: Decimal;
	amount: Decimal;
	slack: Decimal;
	lineCount: number;
}

/**
 * No source says whether a line shows units or packages of them, so its amount decides. An amount
 * that is rounded to nothing fits both, and then the units that were `sent` decide.
 */
export function countedOn(
	{ price, tariff, sent }: { price: string; tariff: Tariff; sent: Decimal },
	lines: Stripe.InvoiceLineItem[],
	currency: string,
): Counted {
	const quantity = sum(lines.map((line) => line.quantity ?? 0));
	const amount = amountOfLines(lines, currency);
	const size = tariff.divideBy ?? 1;
	const unpacked = quantity.times(size);
	const ofAmount = (units: Decimal) => usageCharge(tieredOf(tariff), units).minus(amount).abs();
	const fitsBoth = [quantity, unpacked].every((units) =>
		ofAmount(units).lt(fromMinorUnits(lines.length, currency)),
	);
	const miss = fitsBoth ? (units: Decimal) => units.minus(sent).abs() : ofAmount;
	const isInPackages = size > 1 && miss(unpacked).lte(miss(quantity));
	return {
		meter: tariff.meter ?? '',
		price,
		units: isInPackages ? unpacked : quantity,
		amount,
		slack: new Decimal(isInPackages ? (size - 1) * lines.length : 0),
		lineCount: lines.length,
	};
}
