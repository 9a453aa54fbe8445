import { BillingError } from '../../lib/errors';
import { StoreError } from '../../lib/ledger/store/errors';
import { StripeError } from '../../lib/stripe/stripe-error';
import { TooMuchInput } from '../../lib/usage/limits';

/** How a route answers an error. From 500 on, the caller should send the same request again. */
export function statusOf(error: unknown): number {
	if (error instanceof StoreError) return 503;
	if (error instanceof StripeError) return 502;
	if (error instanceof TooMuchInput) return 413;
	return error instanceof BillingError ? 400 : 500;
}
