import objectHash from 'object-hash';
import { toIso } from '../../time';

interface EventKey {
	eventName: string;
	customer: string;
	model: string;
	tokenType: string;
}

/** Each part follows its own length, so no two lists of parts give one string. */
const joinParts = (parts: string[]): string =>
	parts.map((part) => `${part.length}:${part}`).join('|');

const digest = (text: string): string => objectHash(text, { algorithm: 'sha256' });

const keyParts = (key: EventKey) => [key.eventName, key.customer, key.model, key.tokenType];

/** `yyyy-mm-dd-hh` in UTC. */
const hourLabel = (ms: number): string => toIso(ms).slice(0, 13).replace('T', '-');

/** The identifier of an hourly total. Stripe has stored these: the string must never change. */
export function hourlyIdentifier(
	key: EventKey,
	timeMs: number,
	batch = '',
	dimensions: Record<string, string> = {},
): string {
	const extra = Object.entries(dimensions).sort(([a], [b]) => (a < b ? -1 : 1));
	return digest(joinParts([...keyParts(key), hourLabel(timeMs), batch, ...extra.flat()]));
}

/** The identifier of one request's tokens. It has five parts, and an hourly one at least six. */
export const requestIdentifier = (key: EventKey, requestId: string): string =>
	digest(joinParts([...keyParts(key), requestId]));
