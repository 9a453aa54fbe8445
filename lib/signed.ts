// Values that travel through a browser, and come back unchanged or not at all.
import { createHmac, timingSafeEqual } from 'crypto';

export interface Signer {
	secret: string;
	/** A token that was made for one purpose is worthless for another. */
	purpose: string;
}

const signatureOf = ({ secret, purpose }: Signer, body: string): string =>
	createHmac('sha256', secret).update(`${purpose}\n${body}`).digest('base64url');

/** Anyone who has the token can read the value. It is safe in a URL. */
export function sign(signer: Signer, value: unknown, expiresMs: number): string {
	const body = Buffer.from(JSON.stringify([expiresMs, value])).toString('base64url');
	return `${body}.${signatureOf(signer, body)}`;
}

export function verify<T>(
	signer: Signer,
	token: unknown,
	now: number,
): { value: T } | 'expired' | 'invalid' {
	const [body = ''] = String(token).split('.');
	const given = Buffer.from(String(token));
	const wanted = Buffer.from(`${body}.${signatureOf(signer, body)}`);
	if (given.length !== wanted.length || !timingSafeEqual(given, wanted)) return 'invalid';
	const [expiresMs, value] = JSON.parse(Buffer.from(body, 'base64url').toString());
	return now < expiresMs ? { value } : 'expired';
}
