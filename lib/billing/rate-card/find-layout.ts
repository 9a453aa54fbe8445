// Which layout a node uses when its Layout is Automatic and the prices name none.
import type Stripe from 'stripe';
import { BillingError, quote } from '../../errors';
import { DEFAULT_METER, eventNameFor, type Layout } from '../../pricing/layout';
import type { PriceBook } from '../../pricing/price-book';
import type { StripeClient } from '../../stripe/client';
import { StripeError } from '../../stripe/stripe-error';
import { type Meter, METERS } from './meters';
import { isManaged } from './ownership';
import { PRICES } from './prices';

/** A spend meter needs no change to a subscription when prices change, but cannot apply tiers. */
export const layoutForNewAccount = (book?: PriceBook): Layout =>
	book?.prices.every(({ tiers }) => tiers.length === 1) ? 'spendMeter' : 'meterPerPrice';

/** Another product's event name may start with this one. Meters have no metadata, but its prices do. */
async function hasOwnMeter(stripe: StripeClient, meters: Meter[], eventName: string) {
	if (meters.length === 0) return false;
	const prices = await stripe.list<Stripe.Price>(PRICES, { active: true });
	const others = prices
		.filter((price) => isManaged(price) && price.metadata.rate_card !== eventName)
		.map((price) => price.recurring?.meter);
	return meters.some(({ id }) => !others.includes(id));
}

async function layoutsHeld(stripe: StripeClient, eventName: string): Promise<Layout[]> {
	const meters = await stripe.list<Meter>(METERS, { status: 'active' });
	const spendName = eventNameFor({ ...DEFAULT_METER, eventName, layout: 'spendMeter' }, '', '');
	const names = meters.map((meter) => meter.event_name);
	const prefixed = meters.filter(
		({ event_name: name }) => name.startsWith(`${eventName}_`) && !name.endsWith('_spend'),
	);
	const held: Record<Layout, boolean> = {
		spendMeter: names.includes(spendName),
		meterPerPrice: await hasOwnMeter(stripe, prefixed, eventName),
		sharedMeter: names.includes(eventName),
	};
	return (Object.keys(held) as Layout[]).filter((layout) => held[layout]);
}

function explainForbidden(error: unknown): never {
	if (!(error instanceof StripeError && error.status === 403)) throw error;
	throw new BillingError(
		`The layout cannot be looked up in Stripe. ${error.message}`,
		'Add it to the key, or set Layout to the one that the prices were applied in.',
	);
}

/** The layout that Stripe has active meters for under this event name, if it has any. */
export async function layoutInStripe(
	stripe: StripeClient,
	eventName: string,
): Promise<Layout | undefined> {
	const layouts = await layoutsHeld(stripe, eventName).catch(explainForbidden);
	if (layouts.length <= 1) return layouts[0];
	throw new BillingError(
		`Stripe has meters for ${quote(eventName)} in several layouts: ${layouts.join(', ')}`,
		'Set Layout to the one that your customers are subscribed in, or deactivate the other meters in Stripe.',
	);
}
