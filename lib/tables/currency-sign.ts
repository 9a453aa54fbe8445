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
