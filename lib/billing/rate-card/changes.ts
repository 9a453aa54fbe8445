import type { StripeRequest } from '../../stripe/http';
import type { Change } from './types';

type Subject = Pick<Change, 'object' | 'key'>;
type Requests = NonNullable<Change['requests']>;

export const post = (path: string, params: object, apiVersion?: string): StripeRequest => ({
	method: 'POST',
	path,
	params,
	apiVersion,
});

export const create = (subject: Subject, requests: Requests): Change => ({
	...subject,
	action: 'create',
	requests,
});

export const keep = (subject: Subject, id: string): Change => ({ ...subject, action: 'keep', id });

export const conflict = (subject: Subject, id: string, reason: string): Change => ({
	...subject,
	action: 'conflict',
	id,
	reason,
});

type Existing = Subject & { id: string };

/** Keeps the object where there is no reason to edit it. */
export const updateIf = (reason: string | undefined, held: Existing, requests: Requests): Change =>
	reason ? { ...held, action: 'update', reason, requests } : keep(held, held.id);

/** Keeps the object where there is no reason to make another. */
export function replaceIf(reason: string | undefined, held: Existing, requests: Requests): Change {
	const { id, ...subject } = held;
	return reason
		? { ...subject, action: 'replace', replaces: id, reason, requests }
		: keep(subject, id);
}

/** Such as `rate card version`. */
export const kindInWords = ({ object }: Subject): string => object.replaceAll('_', ' ');
