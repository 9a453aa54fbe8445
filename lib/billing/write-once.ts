import { createHash } from 'crypto';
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

/** Stripe saves these answers under the key for a day, also after their cause is mended. */
const mayBeReplayed = (error: unknown) =>
	error instanceof StripeError &&
	[400, 402, 404, 500].includes(error.status) &&
	error.type !== 'idempotency_error';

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
		return await unlessFound(keyOf([identity, minute]));
	}
}
