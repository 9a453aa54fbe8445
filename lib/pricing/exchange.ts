import { Decimal } from '../decimal';
import { BillingError, quote } from '../errors';
import { type DecimalMark, isCurrency, parseInRange, signFits } from '../tables';
import type { ModelCost } from './types';

export interface Exchange {
	/** The currency of the prices. */
	currency: string;
	/** The currency of costs that do not name theirs. */
	costCurrency: string;
	/** What one unit of `costCurrency` is worth in `currency`. */
	rate?: Decimal;
}

export const parseExchangeRate = (
	value: unknown,
	field = 'Exchange Rate',
	mark?: DecimalMark,
): Decimal => parseInRange(value, field, [0.000001, 1e7], mark);

/** The column that keeps the rate from USD, which stated and dated costs are in. */
export const usdRateColumn = (currency: string, usdRate?: Decimal) =>
	currency !== 'USD' && usdRate ? { usd_exchange_rate: usdRate.toFixed() } : {};

/** What a cost in `from` is multiplied by. No rate is ever assumed. */
export function rateFrom(from: string, { currency, costCurrency, rate }: Exchange): Decimal {
	if (from === currency) return new Decimal(1);
	if (rate && from === costCurrency) return rate;
	throw new BillingError(
		`The costs are in ${from} and the prices in ${currency}, with no exchange rate between them`,
		`Under Options, set Cost Currency to ${from}, and Exchange Rate to the ${currency} that 1 ${from} buys.`,
	);
}

/** A code beside a cost names its currency. A sign does not, since several share the $. */
export const currencyOf = (
	{ currency, currencySign = '' }: ModelCost,
	exchange: Exchange,
): string => currency ?? (isCurrency(currencySign) ? currencySign : exchange.costCurrency);

export function signWarnings({ id, currencySign }: ModelCost, currency: string): string[] {
	if (!currencySign || signFits(currencySign, currency)) return [];
	return [
		`The costs of ${quote(id)} are marked ${currencySign}, but are read as ${currency}. If that is wrong, set Currency, or Cost Currency and Exchange Rate.`,
	];
}
