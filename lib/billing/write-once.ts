import { createHash } from 'crypto';
import { BillingError } from '../errors';
import type { StripeClient } from '../stripe/client';
import { StripeError } from '../stripe/stripe-error';
import { HOUR_MS, MINUTE_MS } from '../time';

export const keyOf = (identity: unknown): string =>
	createHash('sha256').update(JSON.stringify(identity)).digest('hex');

interface Write<T> {
	/** The same in every run that means this write. */
	identity: unknown;
	find(): Promise<T | undefined>;
	create(idempotencyKey: string): Promise<T>;
}

const isDeclined = (error: unknown): error is StripeError =>
	error instanceof StripeError && error.status === 402;

/**
 * Stripe saves these answers under the key for a day, also after their cause is mended. Where the
 * mending changed the request, the key gives a 400 too. A call that is still running gives a 409.
 */
const mayBeReplayed = (error: unknown) =>
	error instanceof StripeError &&
	([400, 404, 500].includes(error.status) || (isDeclined(error) && error.isEarlierAnswer));

/** By client, which lasts one run, and by identity. Banks count each attempt against the merchant. */
const declines = new WeakMap<StripeClient, Map<string, StripeError>>();

function explainUsedKey(error: unknown): never {
	if (!(error instanceof StripeError) || error.type !== 'idempotency_error') throw error;
	throw new BillingError(
		'This was tried with other settings a moment ago',
		'Run again in a minute.',
	);
}

/** After a machine's sleep, another run may have written, and Stripe may have forgotten the key. */
async function findAfresh<T>({ connection: { clock } }: StripeClient, find: Write<T>['find']) {
	for (;;) {
		const startedMs = clock.now();
		const found = await find();
		if (found || clock.now() - startedMs < HOUR_MS) return found;
	}
}

async function findOrCreate<T>(
	stripe: StripeClient,
	{ identity, find, create }: Write<T>,
): Promise<{ object: T; created: boolean }> {
	const unlessFound = async (key: string) => {
		const found = await findAfresh(stripe, find);
		return { object: found ?? (await create(key)), created: !found };
	};
	try {
		return await unlessFound(keyOf(identity));
	} catch (error) {
		if (!mayBeReplayed(error)) throw error;
		const minute = Math.floor(stripe.connection.clock.now() / MINUTE_MS);
		return await unlessFound(keyOf([identity, minute])).catch(explainUsedKey);
	}
}

/**
 * Looking first covers a repeat at any later time. The idempotency key covers two runs that both
 * looked before either wrote. A card that is declined is not tried again in the same run.
 */
export async function writeOnce<T>(stripe: StripeClient, write: Write<T>) {
	const declined = declines.get(stripe) ?? new Map<string, StripeError>();
	const key = keyOf(write.identity);
	if (declined.has(key)) throw declined.get(key);
	try {
		return await findOrCreate(stripe, write);
	} catch (error) {
		if (isDeclined(error)) declines.set(stripe, declined.set(key, error));
		throw error;
	}
}
