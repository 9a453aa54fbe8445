import { Decimal } from '../decimal';
import { formatAmount, minorUnitDigits } from '../pricing/currency';

const plain = new Intl.NumberFormat('en-US');
const moneyFormats = new Map<string, Intl.NumberFormat>();

/** Intl reads a decimal string exactly, where a number would be a float. */
const exact = (text: string) => text as Intl.StringNumericLiteral;

export const formatNumber = (value: Decimal | string | number): string =>
	plain.format(exact(new Decimal(value).toFixed()));

function moneyFormat(currency: string): Intl.NumberFormat {
	const digits = minorUnitDigits(currency);
	const format =
		moneyFormats.get(currency) ??
		new Intl.NumberFormat('en-US', { style: 'currency', currency, minimumFractionDigits: digits });
	moneyFormats.set(currency, format);
	return format;
}

/** Such as `$1,234.50`. An amount that would round to nothing is `<$0.01`, and not zero. */
export function formatMoney(major: Decimal | string, currency: string): string {
	const amount = new Decimal(major);
	const show = (value: Decimal) =>
		moneyFormat(currency).format(exact(formatAmount(value, currency)));
	const sign = amount.lt(0) ? '−' : '';
	const smallest = Decimal.pow(10, -minorUnitDigits(currency));
	const isTiny = !amount.isZero() && amount.abs().times(2).lt(smallest);
	return sign + (isTiny ? `<${show(smallest)}` : show(amount.abs()));
}

const MAX_EXACT_DECIMALS = 9;

/** Such as `$0.000375`, for a price or a single record. */
export const formatExactMoney = (major: Decimal | string, currency: string): string =>
	new Intl.NumberFormat('en-US', {
		style: 'currency',
		currency,
		minimumFractionDigits: minorUnitDigits(currency),
		maximumFractionDigits: MAX_EXACT_DECIMALS,
	})
		.format(exact(new Decimal(major).toFixed()))
		.replace('-', '−');

/** Such as `$2.5K`, for an axis. */
export const formatShortMoney = (amount: Decimal, currency: string): string =>
	new Intl.NumberFormat('en-US', {
		style: 'currency',
		currency,
		notation: 'compact',
		maximumSignificantDigits: 3,
	}).format(exact(amount.toFixed()));

export const formatPercent = (percent: Decimal | null): string =>
	percent === null ? '–' : `${percent.toFixed(1).replace('-', '−')}%`;

/** Such as "cache write" for `cache_write` or `cache_write_tokens`. */
export const inWords = (name: string): string => name.replace(/_tokens$/, '').replaceAll('_', ' ');
