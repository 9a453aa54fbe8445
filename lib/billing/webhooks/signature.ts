import { createHmac, timingSafeEqual } from 'crypto';
import { toUnixSeconds } from '../../time';

const TOLERANCE_SECONDS = 300;

interface SignedCall {
	/** The `Stripe-Signature` header. */
	header: unknown;
	/** The bytes as they arrived. Parsing and printing JSON again would change them. */
	body: Buffer | undefined;
}

const valuesOf = (header: string, name: string): string[] =>
	header
		.split(',')
		.map((part) => part.trim())
		.filter((part) => part.startsWith(`${name}=`))
		.map((part) => part.slice(name.length + 1));

/** Why a call is not to be trusted, or nothing if one of `secrets` signed it just now. */
export function signatureProblem(
	{ header, body }: SignedCall,
	secrets: string[],
	now: number,
): string | undefined {
	if (typeof header !== 'string' || !body) return 'The call is not signed';
	const [time = ''] = valuesOf(header, 't');
	// While a secret is being rolled, Stripe signs with the old one and the new one.
	const given = valuesOf(header, 'v1')
		.filter((hex) => /^[0-9a-f]{64}$/.test(hex))
		.map((hex) => Buffer.from(hex, 'hex'));
	const matches = secrets
		// Anyone can sign with an empty secret.
		.filter(Boolean)
		.map((secret) => createHmac('sha256', secret).update(`${time}.`).update(body).digest())
		.some((expected) => given.some((signature) => timingSafeEqual(signature, expected)));
	if (!matches) return 'The signature does not match';
	const fresh = Math.abs(toUnixSeconds(now) - Number(time)) <= TOLERANCE_SECONDS;
	return fresh ? undefined : `The signature's time is over ${TOLERANCE_SECONDS} seconds from now`;
}
