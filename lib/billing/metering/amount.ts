import type { Json } from '../../collections';
import { Decimal } from '../../decimal';
import { badField, BillingError } from '../../errors';
import type { PriceBook } from '../../pricing/price-book';
import { parseRateClass } from '../../usage/rate-class';
import { type RatedLine, rateUsage } from '../../pricing/rate-usage';
import { isBlank } from '../../tables';
import { parseTimestamp } from '../../usage/timestamp';
import { isQuantity, TOKEN_TYPES, type Usage, type UsageRecord } from '../../usage/types';
import { readDimensions, readName, readTokenAmount, requiredName } from '../../usage/values';

/** One customer's use of one model and token type, checked and ready to become an event. */
export interface Amount {
	customer: string;
	model: string;
	tokenType: string;
	/** Whole, and not negative. */
	value: Decimal;
	/** Absent where the input names no time. Stripe then takes the time of arrival. */
	timeMs?: number;
	period: 'hour' | 'day';
	batch: string;
	dimensions?: Record<string, string>;
}

/** Stripe accepts any text as the customer, and drops the event later if it knows no such one. */
export function readStripeCustomer(value: unknown): string {
	const fix = "Give the customer's ID from Stripe, such as cus_A1b2C3.";
	const id = requiredName(value, 'stripe_customer_id', fix);
	if (/^cus_\S+$/.test(id)) return id;
	throw badField('stripe_customer_id', value, "is not a Stripe customer's ID", fix);
}

function readValue(value: unknown): Decimal {
	const number = readTokenAmount(value, 'value');
	if (number.isInteger()) return number;
	const fix =
		'Count in a smaller unit, or record it with Token Billing Ledger, which carries fractions over.';
	throw badField('value', value, 'is not a whole number', fix);
}

/** Reads an hourly or daily total. A time with no zone is read in `zone`. */
export function readTotal(row: Json, zone: string): Amount {
	if (isBlank(row.token_type) && isBlank(row.value)) {
		throw new BillingError(
			'The item is not a total: it has no token_type and no value',
			'Put Aggregate Token Usage before this node, map them under Fields, or set Identify Events By to Request.',
		);
	}
	return {
		customer: readStripeCustomer(row.stripe_customer_id),
		model: requiredName(row.model, 'model', 'Name the model, such as gpt-4o.'),
		tokenType: parseRateClass(row.token_type),
		value: readValue(row.value),
		timeMs: isBlank(row.timestamp) ? undefined : parseTimestamp(row.timestamp, zone),
		period: row.period === 'day' ? 'day' : 'hour',
		batch: readName(row.batch, 'batch') ?? '',
		dimensions: readDimensions(row.dimensions),
	};
}

type Count = Pick<RatedLine, 'tokenType' | 'quantity' | 'warning'>;

function countsOf(record: UsageRecord, book?: PriceBook): Count[] {
	if (book) return rateUsage(record, book);
	return TOKEN_TYPES.filter((type) => record[`${type}_tokens`] !== 0).map((tokenType) => ({
		tokenType,
		quantity: new Decimal(record[`${tokenType}_tokens`]),
	}));
}

/** One amount for each kind of token that a request used, or one of zero if it used none. */
export function amountsOfRequest(
	usage: Usage,
	book?: PriceBook,
): Array<Amount & { warning?: string }> {
	if (usage.cumulative) {
		throw new BillingError(
			'This is a bucket of a usage report, which can still grow, and not one request',
			'Record it with Token Billing Ledger, which bills only its growth.',
		);
	}
	if (isQuantity(usage)) return [readTotal({ ...usage }, 'UTC')];
	const counts = countsOf(usage, book);
	if (counts.length === 0) counts.push({ tokenType: 'input', quantity: new Decimal(0) });
	return counts.map(({ tokenType, quantity, warning }) => ({
		...readTotal({ ...usage, token_type: tokenType, value: quantity.toFixed() }, 'UTC'),
		warning,
	}));
}
