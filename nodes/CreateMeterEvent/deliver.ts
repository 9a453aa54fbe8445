import type { IExecuteFunctions, INodeProperties } from 'n8n-workflow';
import { badField, BillingError, explain, withoutKeys } from '../../lib/errors';
import { notPosted, type Planned } from '../../lib/billing/metering/event-plan';
import type { Delivery, OutgoingEvent } from '../../lib/stripe/meter-event';
import { EVENT_APIS, type EventApi, STREAM_NOTE } from '../../lib/stripe/event-channels';
import { RESTRICT_ADVICE } from '../../lib/stripe/key';
import { postEvents, type PostOptions } from '../../lib/stripe/post-events';
import { parseInRange } from '../../lib/tables';
import { count } from '../../lib/wording';
import { finish } from '../shared/errors';
import { showWarnings } from '../shared/hints';
import type { Outcome, Outputs } from '../shared/items';
import { connectToStripe } from '../shared/transport';

const DRY_RUN = 'Dry run: nothing was sent to Stripe.';

export const apiFields: INodeProperties[] = [
	{
		displayName: 'API',
		name: 'api',
		type: 'options',
		default: 'v2',
		description: "Which of Stripe's endpoints takes the events",
		options: [
			{ name: 'V2', value: 'v2', description: 'Checks each event as it arrives. Recommended.' },
			{ name: 'V1', value: 'v1', description: 'The older endpoint. Checks less at once.' },
			{
				name: 'Stream',
				value: 'stream',
				description: 'Takes 100 events a request, and checks them later',
			},
		],
	},
	{
		displayName:
			'The stream accepts events unchecked, so their errors arrive later. Catch them with Stripe Usage Billing Trigger.',
		name: 'streamNotice',
		type: 'notice',
		default: '',
		displayOptions: { show: { api: ['stream'] } },
	},
];

/** Entries for an operation's Options collection. */
export const deliveryOptions: INodeProperties[] = [
	{
		displayName: 'Max Events per Second',
		name: 'eventsPerSecond',
		type: 'number',
		typeOptions: { minValue: 0 },
		default: 0,
		description: "Leave at 0 to stay just under Stripe's limit for the kind of key",
	},
	{
		displayName: 'Max Retries',
		name: 'maxRetries',
		type: 'number',
		typeOptions: { minValue: 0, maxValue: 10 },
		default: 5,
		description: 'How often to try an event again after a rate limit, a server error or no reply',
	},
];

function readPostOptions(context: IExecuteFunctions): PostOptions {
	const api = context.getNodeParameter('api', 0) as EventApi;
	if (!EVENT_APIS.includes(api)) {
		throw badField('API', api, 'is unknown', `Use one of ${EVENT_APIS.join(', ')}.`);
	}
	const option = (name: string, label: string, max: number) => {
		const value = context.getNodeParameter(`options.${name}`, 0, null);
		return value === null ? undefined : Math.ceil(parseInRange(value, label, [0, max]).toNumber());
	};
	return {
		api,
		maxRetries: option('maxRetries', 'Max Retries', 10),
		eventsPerSecond: option('eventsPerSecond', 'Max Events per Second', 1_000_000),
	};
}

/** A fault in the credential or the settings fails each event, so that the ledger learns that none was tried. */
async function prepare(context: IExecuteFunctions) {
	try {
		const options = readPostOptions(context);
		return { options, connection: (await connectToStripe(context)).connection };
	} catch (error) {
		return error instanceof BillingError
			? explain(error)
			: `The Stripe credential cannot be read (${withoutKeys((error as Error).message)}). Pick one in this node.`;
	}
}

async function post(context: IExecuteFunctions, events: OutgoingEvent[]): Promise<Delivery[]> {
	if (context.getNodeParameter('dryRun', 0, false)) {
		showWarnings(context, [DRY_RUN]);
		return events.map(() => notPosted('skipped', DRY_RUN));
	}
	if (events.length === 0) return [];
	const prepared = await prepare(context);
	if (typeof prepared === 'string') return events.map(() => notPosted('failed', prepared));
	const { connection, options } = prepared;
	if (connection.key.kind === 'secret') showWarnings(context, [RESTRICT_ADVICE]);
	if (options.api === 'stream') showWarnings(context, [STREAM_NOTE]);
	return await postEvents(connection, events, options);
}

/** Posts what there is to post, and gives one item for each planned result. */
export async function deliver(context: IExecuteFunctions, planned: Planned[]): Promise<Outputs> {
	const events = planned.flatMap(({ outcome }) => ('status' in outcome ? [] : outcome));
	const deliveries = await post(context, events);
	const delivered = deliveries.filter(({ status }) => status === 'sent' || status === 'duplicate');
	let next = 0;
	const outcomes = planned.map(({ fields, from, outcome }): Outcome => {
		const delivery = 'status' in outcome ? outcome : (deliveries[next++] as Delivery);
		const hasFailed = delivery.status === 'rejected' || delivery.status === 'failed';
		return {
			// The answer leads, and replaces that of an earlier attempt.
			json: Object.assign({ status: '', reason: '' }, fields, delivery),
			from: from.length === 1 ? (from[0] as number) : from,
			failure: hasFailed ? delivery.reason : undefined,
		};
	});
	return finish(
		context,
		outcomes,
		(failed) =>
			`${failed} of ${count(outcomes.length, 'event')} could not be posted, and ${delivered.length} reached Stripe`,
	);
}
