import { BillingError, quote } from '../../errors';
import type { StripeClient } from '../../stripe/client';
import type { StripeRequest } from '../../stripe/http';
import { kindInWords } from './changes';
import type { Change, IdOf } from './types';

const MAX_NAMED_CONFLICTS = 3;

export const CONFLICT_FIX =
	'Choose another event name, or free that name or lookup key in Stripe. A deactivated meter can be reactivated there.';

export const describeConflicts = (changes: Change[]): string[] =>
	changes
		.filter(({ action }) => action === 'conflict')
		.map(
			(change) =>
				`The ${kindInWords(change)} ${change.id} holds ${quote(change.key)} and cannot be used. ${change.reason}.`,
		);

function refuseConflicts(changes: Change[]): void {
	const conflicts = describeConflicts(changes);
	if (conflicts.length === 0) return;
	const more = conflicts.length - MAX_NAMED_CONFLICTS;
	const named = conflicts.slice(0, MAX_NAMED_CONFLICTS).join(' ');
	throw new BillingError(
		`Nothing was changed in Stripe. ${named}${more > 0 ? ` Plan lists ${more} more.` : ''}`,
		CONFLICT_FIX,
	);
}

interface Written {
	id: string;
	live_version?: string;
}

// Each call gets a fresh idempotency key. One derived from the body would replay a day-old reply:
// the first price, when an amount goes from A to B and back, or an error that has since passed.
// A run is safe to repeat because it plans from what Stripe holds.
const send = (client: StripeClient, { method, path, params, apiVersion }: StripeRequest) =>
	method === 'DELETE'
		? client.delete<Written>(path, params, { apiVersion })
		: client.post<Written>(path, params, { apiVersion });

/** A version goes live by an edit of its rate card or plan, and that is what Stripe replies with. */
const idIn = (reply: Written, { object }: Change) =>
	object.endsWith('_version') ? reply.live_version : reply.id;

/** Makes the planned changes in order, or none where one is a conflict. */
export async function applyChanges(client: StripeClient, changes: Change[]): Promise<Change[]> {
	refuseConflicts(changes);
	const applied: Change[] = [];
	const idOf: IdOf = (object, key) => {
		const id = applied.find((change) => change.object === object && change.key === key)?.id;
		if (id === undefined) throw new Error(`The ${object} ${key} is needed before it is written`);
		return id;
	};
	for (const change of changes) {
		let { id } = change;
		for (const request of change.requests?.(idOf) ?? []) {
			id = idIn(await send(client, request), change);
		}
		applied.push({ ...change, id });
	}
	return applied;
}
