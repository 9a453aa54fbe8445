import { DEFAULT_METER, type MeterConfig } from '../../pricing/layout';

/** The meter that Vercel AI Gateway posts to when it is given a Stripe key. */
export const VERCEL_METER: MeterConfig = { ...DEFAULT_METER, eventName: 'token-billing-tokens' };

export const VERCEL_WARNING =
	'Vercel AI Gateway posts to this meter itself for requests that have its Stripe headers. Post only other requests here, or they are billed twice.';
