import { BillingError } from '../../errors';
import { StripeClient } from '../../stripe/client';

/**
 * A client that writes nothing once a decision is stale. A run can stall between its look at Stripe
 * and its write, while other runs make that write and later ones.
 */
export function inTime({ connection }: StripeClient, untilMs: number, now: () => number) {
	const send: typeof connection.send = async (request) => {
		if (request.method !== 'GET' && now() >= untilMs) {
			throw new BillingError('The run took too long to make a change', 'The next run makes it.');
		}
		return await connection.send(request);
	};
	return new StripeClient({ ...connection, send });
}
