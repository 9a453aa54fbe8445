import { groupBy, type Json } from '../../collections';
import { type Decimal, sum, ZERO } from '../../decimal';
import { attempt, badField, BillingError, explain, quote } from '../../errors';
import { parseCurrency } from '../../pricing/currency';
import { parseDecimal } from '../../tables';
import { parseTimestamp } from '../../usage/timestamp';

/** Far more digits than any price has, so a rate comes back from a receipt exactly. */
const RATE_DIGITS = 30;

/** What one token type of one model cost and sold for. Plain data, because history stores it. */
export interface Rate {
	model: string;
	tokenType: string;
	currency: string;
	costPer1k: string;
	/** The first tier's. */
	pricePer1k: string;
	tiering?: Tiering;
}

export interface Tiering {
	type: 'volume' | 'graduated';
	tiers: Array<[upToTokens: number | null, pricePer1k: string]>;
}

/** An amount of a customer's usage, at one rate. */
export interface Line {
	customer: string;
	timeMs: number;
	rate: Rate;
	quantity: Decimal;
}

export interface ReceiptLine extends Line {
	identifier: string;
	recordedAt: string;
}

function required(row: Json, field: string): string {
	const value = row[field];
	if (typeof value === 'string' && value) return value;
	throw badField(field, value, 'is not text', 'Fill it in.');
}

function per1k(row: Json, field: string, quantity: Decimal): string {
	const amount = parseDecimal(row[field], field);
	if (amount.isZero()) return '0';
	if (quantity.gt(ZERO)) {
		return amount.times(1000).div(quantity).toSignificantDigits(RATE_DIGITS).toFixed();
	}
	throw badField('quantity', row.quantity, `cannot have a ${field}`, 'Use a number above zero.');
}

function readReceipt(row: Json): ReceiptLine {
	const quantity = parseDecimal(row.quantity, 'quantity');
	return {
		identifier: required(row, 'identifier'),
		recordedAt: required(row, 'recorded_at'),
		customer: required(row, 'stripe_customer_id'),
		timeMs: parseTimestamp(row.timestamp),
		quantity,
		rate: {
			model: required(row, 'model'),
			tokenType: required(row, 'token_type'),
			currency: parseCurrency(row.currency),
			costPer1k: per1k(row, 'cost', quantity),
			pricePer1k: per1k(row, 'price', quantity),
		},
	};
}

/** A line for each readable row of billing_receipts, and a warning for each of the others. */
export function readReceipts(rows: Json[]): { lines: ReceiptLine[]; warnings: string[] } {
	const lines: ReceiptLine[] = [];
	const warnings: string[] = [];
	for (const row of rows) {
		const line = attempt(() => readReceipt(row));
		if (line instanceof BillingError) {
			warnings.push(`The receipt ${quote(row.identifier)} is left out: ${explain(line)}`);
		} else lines.push(line);
	}
	return { lines, warnings };
}

/** Names a Stripe price: usage under one key climbs the same tiers. */
export const priceKey = (rate: Omit<Rate, 'costPer1k'>): string =>
	JSON.stringify([rate.model, rate.tokenType, rate.currency, rate.pricePer1k]);

/** One line for each customer and rate, with the time of the first. */
export const sumLines = (lines: Line[]): Line[] =>
	[
		...groupBy(
			lines,
			({ customer, rate }) => `${priceKey(rate)}${rate.costPer1k} ${customer}`,
		).values(),
	].map((same) => {
		const [{ customer, timeMs, rate }] = same;
		return { customer, timeMs, rate, quantity: sum(same.map((line) => line.quantity)) };
	});
