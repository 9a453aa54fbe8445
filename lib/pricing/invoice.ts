import { groupBy } from '../collections';
import { Decimal, sum, ZERO } from '../decimal';
import { BillingError, quote } from '../errors';
import { type Layout, SPEND_UNITS_PER_MAJOR, spendUnits } from './layout';
import { roundToMinorUnit } from './currency';
import type { Price } from './price-book';
import { tierTotal } from './tiers';

/** Tokens at one price. A `RatedLine` is one. */
export interface PricedQuantity {
	price: Price;
	quantity: Decimal;
}

interface InvoiceLine {
	/** Absent on the spend meter's one line. */
	price?: Price;
	/** What the meter counted: tokens, or spend units. */
	quantity: Decimal;
	/** In major units, rounded to the minor unit. */
	amount: Decimal;
}

interface InvoiceTerms {
	layout: Layout;
	currency: string;
	/** In major units. */
	platformFee?: Decimal;
	/** A credit grant in major units. It pays for usage, and never for the fee. */
	credit?: Decimal;
}

interface Invoice {
	lines: InvoiceLine[];
	creditUsed: Decimal;
	/** In major units: the fee and the lines, less the credit. No tax or discount. */
	total: Decimal;
}

/** Tiers apply to the period's total at each price, never across prices. */
export const totalByPrice = (usage: readonly PricedQuantity[]): PricedQuantity[] =>
	[...groupBy(usage, ({ price }) => price)].map(([price, same]) => ({
		price,
		quantity: sum(same.map(({ quantity }) => quantity)),
	}));

/** Tiers need the period's running total, which a spend meter has only with the ledger. */
export function checkUntiered(price: Price): void {
	if (price.tiers.length === 1) return;
	throw new BillingError(
		`The ${price.tokenType} price of ${quote(price.model)} has tiers, which the spend meter cannot apply`,
		'Remove the tiers, use the Meter per Price layout, or save the prices with Token Billing Ledger, which rates tiers.',
	);
}

/** The spend meter's count for some usage, fraction included. */
function spendUnitsOf({ price, quantity }: PricedQuantity): Decimal {
	checkUntiered(price);
	return spendUnits(quantity, price.tiers[0].pricePer1k);
}

// A meter takes whole numbers. A fraction is carried over, so it is not on this invoice.
function unroundedLines(totals: PricedQuantity[], layout: Layout): InvoiceLine[] {
	if (layout === 'spendMeter') {
		const quantity = sum(totals.map(spendUnitsOf)).floor();
		return [{ quantity, amount: quantity.div(SPEND_UNITS_PER_MAJOR) }];
	}
	return totals.map(({ price, quantity }) => ({
		price,
		quantity: quantity.floor(),
		amount: tierTotal(price, quantity.floor()),
	}));
}

/** What Stripe invoices one customer for one period's usage. It rounds each line once. */
export function predictInvoice(usage: readonly PricedQuantity[], terms: InvoiceTerms): Invoice {
	const round = (amount: Decimal = ZERO) => roundToMinorUnit(amount, terms.currency);
	const lines = unroundedLines(totalByPrice(usage), terms.layout).map((line) => ({
		...line,
		amount: round(line.amount),
	}));
	const metered = sum(lines.map(({ amount }) => amount));
	const creditUsed = Decimal.min(metered, round(terms.credit));
	return { lines, creditUsed, total: round(terms.platformFee).plus(metered).minus(creditUsed) };
}
