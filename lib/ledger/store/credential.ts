import { isObject, type Json } from '../../collections';
import { badField, BillingError } from '../../errors';
import { parseJson } from '../../json';
import { SECOND_MS, toIso } from '../../time';
import { tablesFor } from '../tables';
import { NEW_KEY_FIX, SCOPES, type SendToN8n } from './data-tables/api';
import { Directory } from './data-tables/directory';

export const MIN_SECRET_LENGTH = 16;
const DEFAULT_SPACE_MIB = 200;

const text = (data: Json, name: string) => String(data[name] ?? '').trim();

function apiUrlOf(baseUrl: string): string {
	const url = URL.canParse(baseUrl) ? new URL(baseUrl) : undefined;
	if (!url || !/^https?:$/.test(url.protocol) || url.username || url.search || url.hash) {
		// The value is not quoted, since it may hold a password.
		throw new BillingError(
			'The base URL is not the address of an n8n',
			'In the Token Billing Ledger credential, enter one such as http://127.0.0.1:5678.',
		);
	}
	return `${url.origin}${url.pathname.replace(/(\/api\/v1)?\/*$/, '')}/api/v1`;
}

/** n8n's API keys are JWTs. */
function expiryOf(apiKey: string): number | undefined {
	const claims = parseJson(Buffer.from(apiKey.split('.')[1] ?? '', 'base64url').toString());
	return isObject(claims) && typeof claims.exp === 'number' ? claims.exp * SECOND_MS : undefined;
}

/** What the store needs of the credential, checked before anything is sent. */
export function readLedgerCredential(data: Json) {
	const apiUrl = apiUrlOf(text(data, 'baseUrl'));
	const apiKey = text(data, 'apiKey');
	if (!/^[\x21-\x7e]+$/.test(apiKey)) {
		throw new BillingError('The n8n API key is empty or has a space in it', NEW_KEY_FIX);
	}
	const ledgerName = text(data, 'ledgerName') || undefined;
	const spaceMib = Number(text(data, 'spaceMib') || DEFAULT_SPACE_MIB);
	if (!(spaceMib > 0 && Number.isFinite(spaceMib))) {
		const fix = `Enter n8n's limit for Data Tables, which is ${DEFAULT_SPACE_MIB} unless you raised it.`;
		throw badField('The space for tables', data.spaceMib, 'is not above zero', fix);
	}
	const spaceBytes = Math.round(spaceMib * 1024 * 1024);
	return { apiUrl, apiKey, ledgerName, spaceBytes, keyExpiresAt: expiryOf(apiKey) };
}

export interface Secrets {
	intake: string;
	admin: string;
}

/** The secrets of the routes. No message quotes one. */
export function readSecrets(data: Json): Secrets {
	const secrets = { intake: text(data, 'intakeSecret'), admin: text(data, 'adminSecret') };
	const fix = `In the Token Billing Ledger credential, enter two different secrets of at least ${MIN_SECRET_LENGTH} random letters and digits.`;
	for (const [name, secret] of Object.entries(secrets)) {
		if (secret.length < MIN_SECRET_LENGTH) {
			throw new BillingError(`The ${name} secret is ${secret ? 'too short' : 'empty'}`, fix);
		}
		if (/[^\x20-\x7e]/.test(secret)) {
			throw new BillingError(`The ${name} secret has a character that no header can carry`, fix);
		}
	}
	if (secrets.intake === secrets.admin) {
		throw new BillingError('The intake secret and the admin secret are the same', fix);
	}
	return secrets;
}

/** An n8n that has no `/discover` does not say, and its 403 names the scopes later. */
async function missingScopes(send: SendToN8n): Promise<string[]> {
	const { body } = await send({ method: 'GET', path: '/discover' });
	const scopes = isObject(body) && isObject(body.data) ? body.data.scopes : undefined;
	return Array.isArray(scopes) ? SCOPES.filter((scope) => !scopes.includes(scope)) : [];
}

/** Throws the first thing that would stop billing, now or later. It writes nothing. */
export async function checkLedgerCredential(data: Json, send: SendToN8n, now: number) {
	const { keyExpiresAt, ledgerName } = readLedgerCredential(data);
	tablesFor(ledgerName);
	readSecrets(data);
	if (keyExpiresAt !== undefined) {
		const day = toIso(keyExpiresAt).slice(0, 10);
		const fate =
			keyExpiresAt > now ? `expires on ${day}, and billing would stop then` : `expired on ${day}`;
		throw new BillingError(`The n8n API key ${fate}`, NEW_KEY_FIX);
	}
	const missing = await missingScopes(send);
	if (missing.length > 0) {
		throw new BillingError(
			`The n8n API key lacks ${missing.join(', ')}`,
			'Under Settings > n8n API, edit the key and add what it lacks.',
		);
	}
	await new Directory(send, new Map()).list();
}
