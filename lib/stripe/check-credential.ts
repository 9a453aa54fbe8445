import { isObject } from '../collections';
import { explain } from '../errors';
import { type HttpReply, isSuccess, type NoReply } from './http';
import { type KeyInfo, RESTRICT_ADVICE } from './key';
import { StripeError } from './stripe-error';

const PATH = '/v1/billing/meters?limit=1';

function faultOf(reply: HttpReply | NoReply): string | undefined {
	const notStripe = "The reply is not one of Stripe's. Check the base URL and any proxy.";
	if (isSuccess(reply)) return isObject(reply.body) ? undefined : notStripe;
	const error = new StripeError({ method: 'GET', path: PATH }, reply);
	if (error.status !== 403 || error.code === 'account_invalid') return explain(error);
	return error.type || error.code || error.stripeMessage ? undefined : notStripe;
}

/**
 * Tests a key with a read, which bills nothing. A key that may only write meter events gets
 * Stripe's 403 for it, and that shows as well as a 200 that Stripe knows the key.
 */
export async function checkCredential(
	key: KeyInfo,
	get: (path: string) => Promise<HttpReply | NoReply>,
): Promise<{ passed: boolean; message: string }> {
	const fault = faultOf(await get(PATH));
	if (fault) return { passed: false, message: fault };
	const accepted = `Stripe accepts this ${key.live ? 'live' : 'sandbox'} key.`;
	return {
		passed: true,
		message: key.kind === 'secret' ? `${accepted} ${RESTRICT_ADVICE}` : accepted,
	};
}
