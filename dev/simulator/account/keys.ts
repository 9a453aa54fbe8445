import { randomBytes } from 'node:crypto';
import { ApiError } from '../api/errors';
import type { LoggedRequest } from '../api/messages';
import type { Account } from './account';
import type { Resource } from './permissions';

export interface KeyOptions {
	/** Restricted by default. */
	kind?: 'restricted' | 'secret' | 'publishable';
	/** True by default. A sandbox key sees the same objects, under a lower rate limit. */
	live?: boolean;
	/** All that a restricted key may do; write includes read. Without this it may do everything. */
	permissions?: Partial<Record<Resource, 'read' | 'write'>>;
	/** The key has every permission but these. */
	without?: Resource[];
	/** Access to the Pricing Plans private preview. False by default. */
	preview?: boolean;
}

export interface Key extends KeyOptions {
	secret: string;
	live: boolean;
	preview: boolean;
	revoked: boolean;
}

export function newKey(options: KeyOptions = {}): Key {
	const { kind = 'restricted', live = true, preview = false } = options;
	const secret = `${kind[0]}k_${live ? 'live' : 'test'}_simulated${randomBytes(12).toString('hex')}`;
	return { ...options, secret, kind, live, preview, revoked: false };
}

function sessionKey(account: Account, token: string): Key {
	const session = account.streamSessions.get(token);
	if (!session || session.key.revoked) {
		throw new ApiError(401, 'The meter event stream takes a session authentication token.');
	}
	if (account.nowMs >= session.expiresMs) {
		throw new ApiError(401, 'The meter event session has expired.', {
			type: 'temporary_session_expired',
			code: 'billing_meter_event_session_expired',
		});
	}
	return session.key;
}

export function authenticate(account: Account, { path, apiKey }: LoggedRequest): Key {
	if (path === '/v2/billing/meter_event_stream') return sessionKey(account, apiKey);
	if (!apiKey) throw new ApiError(401, 'You did not provide an API key.');
	const key = account.keys.get(apiKey);
	if (!key || key.revoked) {
		throw new ApiError(401, `Invalid API Key provided: ${masked(apiKey)}`);
	}
	return key;
}

export const masked = (secret: string) => `${secret.slice(0, 8)}****${secret.slice(-4)}`;
