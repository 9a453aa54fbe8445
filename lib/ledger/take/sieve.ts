// A batch is looked up among millions of stored fingerprints. This rules most out with no string made.

const CELLS_PER_FINGERPRINT = 16;

function cellOf(sieve: Uint8Array, text: string, at: number): number {
	let value = 0;
	for (let index = at; index < at + 4; index++) value = value * 127 + text.charCodeAt(index);
	return value % sieve.length;
}

export function sieveOf(fingerprints: Set<string>): Uint8Array {
	const sieve = new Uint8Array(fingerprints.size * CELLS_PER_FINGERPRINT + 1);
	for (const fingerprint of fingerprints) sieve[cellOf(sieve, fingerprint, 0)] = 1;
	return sieve;
}

/** Whether the fingerprint that starts at this place in the text can be one of the sieve's. */
export const mayBeIn = (sieve: Uint8Array, text: string, at: number): boolean =>
	sieve[cellOf(sieve, text, at)] === 1;
