import { createHash, timingSafeEqual } from 'crypto';
import type { Json } from '../../lib/collections';
import type { Secrets } from '../../lib/ledger/store/credential';
import type { Reply, Route } from './route';

const digest = (text: string) => createHash('sha256').update(text).digest();

/** Digests have one length, so the time taken tells nothing of the secret's. */
const isSameSecret = (given: string, secret: string): boolean =>
	timingSafeEqual(digest(given), digest(secret));

function secretsIn(headers: Json, headerName: string, takesBasic: boolean): string[] {
	const [, scheme = '', value = ''] = /^(\w+) +(.+)$/.exec(String(headers.authorization)) ?? [];
	const given = [String(headers[headerName.toLowerCase()] ?? '')];
	if (scheme.toLowerCase() === 'bearer') given.push(value);
	if (scheme.toLowerCase() === 'basic' && takesBasic) {
		const login = Buffer.from(value, 'base64').toString();
		given.push(login.slice(login.indexOf(':') + 1));
	}
	return given;
}

export function hasSecret(
	{ secret: kind }: Route,
	headers: Json,
	headerName: string,
	secrets: Secrets,
): boolean {
	if (kind === 'none') return true;
	const secret = kind === 'intake' ? secrets.intake : secrets.admin;
	return secretsIn(headers, headerName, kind === 'login').some((given) =>
		isSameSecret(given.trim(), secret),
	);
}

export function denial({ secret: kind }: Route, headerName: string): Reply {
	if (kind === 'login') {
		return {
			status: 401,
			headers: { 'WWW-Authenticate': 'Basic realm="Token billing", charset="UTF-8"' },
			body: { error: 'Sign in with any user name, and the admin secret as the password.' },
		};
	}
	const error = `The ${kind} secret is missing or wrong. Send it in ${headerName} or as a Bearer token.`;
	return { status: 403, body: { error } };
}
