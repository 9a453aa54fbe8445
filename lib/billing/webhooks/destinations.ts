import type Stripe from 'stripe';
import { BillingError } from '../../errors';
import type { StripeClient } from '../../stripe/client';
import { path } from '../../stripe/http';
import { API_VERSION } from '../../stripe/key';
import { eventTypesFor, type Payload, payloadsFor, type Topic } from './topics';

const DESTINATIONS = '/v2/core/event_destinations';
const MARK = 'token_billing_trigger';

type Destination = Stripe.V2.Core.EventDestination;

/** Stripe shows a destination's secret once, so it is kept from the reply that created it. */
export interface Registration {
	id: string;
	secret: string;
}

async function ownDestinations(stripe: StripeClient, url: string): Promise<Destination[]> {
	const all = await stripe.list<Destination>(DESTINATIONS, { include: ['webhook_endpoint.url'] });
	return all.filter((one) => one.metadata?.[MARK] && one.webhook_endpoint?.url === url);
}

/** Whether Stripe sends exactly these topics to `url`, signed with secrets that we hold. */
export async function isRegistered(
	stripe: StripeClient,
	url: string,
	topics: Topic[],
	held: Registration[],
): Promise<boolean> {
	const found = await ownDestinations(stripe, url);
	const working = found.filter(
		({ id, status }) => status === 'enabled' && held.some((one) => one.id === id),
	);
	const sent = working.flatMap((destination) => destination.enabled_events);
	const wanted = payloadsFor(topics).flatMap((payload) => eventTypesFor(topics, payload));
	return working.length === found.length && sent.sort().join() === wanted.sort().join();
}

/** It goes by the URL, so it also removes a destination whose secret was lost in a crash. */
export async function unregister(stripe: StripeClient, url: string): Promise<void> {
	for (const { id } of await ownDestinations(stripe, url)) {
		await stripe.delete(path`/v2/core/event_destinations/${id}`);
	}
}

async function create(stripe: StripeClient, url: string, topics: Topic[], payload: Payload) {
	const { id, webhook_endpoint } = await stripe.post<Destination>(DESTINATIONS, {
		name: `n8n token billing (${payload} events)`,
		type: 'webhook_endpoint',
		event_payload: payload,
		enabled_events: eventTypesFor(topics, payload),
		...(payload === 'snapshot' && { snapshot_api_version: API_VERSION }),
		webhook_endpoint: { url },
		metadata: { [MARK]: 'true' },
		include: ['webhook_endpoint.signing_secret'],
	} satisfies Stripe.V2.Core.EventDestinationCreateParams);
	if (webhook_endpoint?.signing_secret) return { id, secret: webhook_endpoint.signing_secret };
	throw new BillingError(
		'Stripe gave no signing secret for the new destination',
		'Create the destination in Stripe and paste its signing secret into the node.',
	);
}

/** Replaces our destinations at `url`. If one cannot be made, none is left behind. */
export async function register(
	stripe: StripeClient,
	url: string,
	topics: Topic[],
): Promise<Registration[]> {
	await unregister(stripe, url);
	const made: Registration[] = [];
	try {
		for (const payload of payloadsFor(topics))
			made.push(await create(stripe, url, topics, payload));
	} catch (error) {
		// The first fault is the one to report, and the next attempt cleans up again.
		await unregister(stripe, url).catch(() => undefined);
		throw error;
	}
	return made;
}
