const ISO_CODES = new Set(Intl.supportedValuesOf('currency'));

/** Not the cent sign, which changes what the number means. */
const SIGN = String.raw`[A-Z]{0,2}(?!¢)\p{Sc}|[A-Z]{3}|zł|Kč|kr\.?`;
const BESIDE_NUMBER = new RegExp(String.raw`^([+-]?)(${SIGN})\s*|\s*(${SIGN})$`, 'u');

export const isCurrency = (code: string): boolean => ISO_CODES.has(code);

/** Takes a currency's sign or code off either end of a number. */
export function splitCurrency(text: string): { sign?: string; rest: string } {
	const found = BESIDE_NUMBER.exec(text);
	const sign = found?.[2] ?? found?.[3];
	if (!sign || (/^[A-Z]{3}$/.test(sign) && !isCurrency(sign))) return { rest: text };
	return { sign, rest: text.replace(BESIDE_NUMBER, '$1') };
}

const signOf = (currency: string, currencyDisplay: 'symbol' | 'narrowSymbol') =>
	new Intl.NumberFormat('en', { style: 'currency', currency, currencyDisplay })
		.formatToParts(0)
		.find(({ type }) => type === 'currency')?.value;

/** Whether a sign or code can stand for a currency. `$` and `US$` can for USD, and `R$` cannot. */
export function signFits(sign: string, currency: string): boolean {
	const narrow = signOf(currency, 'narrowSymbol');
	const withCountry = [1, 2].map((letters) => currency.slice(0, letters) + narrow);
	const forms = [currency, signOf(currency, 'symbol'), narrow, narrow?.at(-1), ...withCountry];
	return forms.includes(sign.replace(/\.$/, ''));
}
