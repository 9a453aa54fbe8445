import { createHash } from 'crypto';
import { BillingError } from '../errors';
import type { StripeClient } from '../stripe/client';
import { StripeError } from '../stripe/stripe-error';
import { MINUTE_MS } from '../time';

export const keyOf = (identity: unknown): string =>
	createHash('sha256').update(JSON.stringify(identity)).digest('hex');

interface Write<T> {
	/** The same in every run that means this write. */
	identity: unknown;
	find(): Promise<T | undefined>;
	create(idempotencyKey: string): Promise<T>;
}

/**
 * Stripe saves these answers under the key for a day, also after their cause is mended. Where the
 * mending changed the request, the key gives a 400 too. A call that is still running gives a 409.
 */
const mayBeReplayed = (error: unknown) =>
	error instanceof StripeError && [400, 402, 404, 500].includes(error.status);

function explainUsedKey(error: unknown): never {
	if (!(error instanceof StripeError) || error.type !== 'idempotency_error') throw error;
	throw new BillingError(
		'This was tried with other settings a moment ago',
		'Run again in a minute.',
	);
}

/**
 * Looking first covers a repeat at any later time. The idempotency key covers two runs that both
 * looked before either wrote.
 */
export async function writeOnce<T>(
	stripe: StripeClient,
	{ identity, find, create }: Write<T>,
): Promise<{ object: T; created: boolean }> {
	const unlessFound = async (key: string) => {
		const found = await find();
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
