// What the operator decides about a customer, and the customer table keeps.
import { parseAmount } from '../../billing/amounts';
import { readStripeCustomer } from '../../billing/metering/amount';
import type { Json } from '../../collections';
import { Decimal } from '../../decimal';
import { attempt, badField, BillingError, explain } from '../../errors';
import { isBlank, parseInRange } from '../../tables';
import { textOf } from '../../usage/path';
import { requiredName } from '../../usage/values';
import { isStripeCustomer } from '../books/directory';
import { PriceTables } from '../books/price-tables';
import { inspect } from '../books/transaction';
import { type CustomerRow, readCustomerRows, updateCustomer, updateRows } from '../customers';
import type { Ledger } from '../ledger';

const MAX_LIMIT = 1e15;

export const LIMITS = ['monthly_budget', 'daily_budget', 'monthly_tokens'] as const;
export type Limit = (typeof LIMITS)[number];

export const readCustomerName = (value: unknown): string =>
	requiredName(value, 'The customer', 'Give their ID in Stripe, or their gateway name.');

export function readGatewayName(value: unknown): string {
	const name = requiredName(value, 'The gateway name', 'Give it as your gateway sends it.');
	if (!isStripeCustomer(name)) return name;
	throw badField('The gateway name', name, 'is a Stripe ID', 'Usage with an ID needs no mapping.');
}

/** Usage that comes under this name is billed to the customer. With no customer, it is held. */
export async function mapName(ledger: Ledger, gatewayName: unknown, customer: unknown) {
	const name = readGatewayName(gatewayName);
	const id = isBlank(customer) ? '' : readStripeCustomer(customer);
	const rows = (await readCustomerRows(ledger)).filter((row) => textOf(row.customer_ref) === name);
	const others = rows.filter((row) => textOf(row.stripe_customer_id) !== id);
	// The old rows stay, since their budgets are another customer's. Between the writes, usage is held.
	if (others.length > 0) await updateRows(ledger, others, { customer_ref: '' });
	if (id && others.length === rows.length) {
		const row = { stripe_customer_id: id, customer_ref: name };
		await ledger.store.insert(ledger.tables.customers, [row]);
	}
	return { customer_ref: name, stripe_customer_id: id || null };
}

/** It holds for usage that no run has billed yet. */
export async function markFree(ledger: Ledger, customer: unknown, free: boolean) {
	return { customer: await updateCustomer(ledger, readCustomerName(customer), { free }), free };
}

function readTokenLimit(value: unknown): number {
	const tokens = parseInRange(value, 'The monthly tokens', [0, MAX_LIMIT]);
	if (tokens.isInteger()) return tokens.toNumber();
	throw badField('The monthly tokens', value, 'is not a whole number', 'Give single tokens.');
}

/** Of `LIMITS`, one that is left out stays as it is, and one that is blank or zero is lifted. */
export async function setBudget(ledger: Ledger, customer: unknown, limits: Json) {
	if (LIMITS.every((limit) => limits[limit] === undefined)) {
		throw new BillingError(
			'No limit is given',
			'Give a monthly or daily budget, or monthly tokens.',
		);
	}
	const currency = await inspect(ledger, async (transaction) => {
		const tables = await PriceTables.open(transaction);
		return tables.bookOf(tables.latest).currency;
	});
	const money = (value: unknown, field: string) => {
		const amount = parseAmount(isBlank(value) ? 0 : value, field, currency);
		return amount.isZero() ? '' : amount.toFixed();
	};
	const { monthly_budget: monthly, daily_budget: daily, monthly_tokens: tokens } = limits;
	const changes = {
		...(monthly !== undefined && { monthly_budget: money(monthly, 'The monthly budget') }),
		...(daily !== undefined && { daily_budget: money(daily, 'The daily budget') }),
		...(tokens !== undefined && { monthly_tokens: isBlank(tokens) ? 0 : readTokenLimit(tokens) }),
	};
	const name = readCustomerName(customer);
	return { customer: await updateCustomer(ledger, name, changes), ...changes, currency };
}

/** The lowest limit that a customer's rows give in a column. Blank and zero are no limit. */
export function limitIn(rows: Array<Json | CustomerRow>, column: Limit) {
	const cells = rows
		.filter((row) => !isBlank(row[column]))
		.map((row) => attempt(() => parseInRange(row[column], column, [0, 1e18])));
	const limits = cells.flatMap((cell) =>
		cell instanceof BillingError || cell.isZero() ? [] : [cell],
	);
	return {
		limit: limits.length > 0 ? Decimal.min(...limits) : undefined,
		problems: cells.filter((cell) => cell instanceof BillingError).map(explain),
	};
}
