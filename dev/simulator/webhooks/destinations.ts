import { randomBytes } from 'node:crypto';
import type { Account } from '../account/account';
import { iso, seconds } from '../account/time';
import { invalid } from '../api/errors';
import { mergeMetadata, type Metadata, metadata, update } from '../api/metadata';
import { page, pageV2, paging, pagingByToken } from '../api/paging';
import { fields, list, none, oneOf, orEmpty, type Read, text } from '../api/params';
import { type Call, route } from '../api/route';

const MAX_DESTINATIONS = 16;

/** A v1 webhook endpoint and a v2 event destination are two views of this. */
export interface Destination {
	id: string;
	status: 'enabled' | 'disabled';
	enabled_events: string[];
	description: string | null;
	metadata: Metadata;
	internal: {
		url: string;
		secret: string;
		payload: 'thin' | 'snapshot';
		name: string;
		createdMs: number;
	};
}

const details = { description: orEmpty(text()), metadata };
const enabled_events = list(text());

const newEndpoint = fields({ url: text(), enabled_events }, { ...details, api_version: text() });

const newDestination = fields(
	{
		name: text(),
		type: oneOf('webhook_endpoint'),
		event_payload: oneOf('thin', 'snapshot'),
		enabled_events,
		webhook_endpoint: fields({ url: text() }),
	},
	{ ...details, snapshot_api_version: text(), events_from: list(text()) },
);

function create(
	account: Account,
	params: Read<typeof newEndpoint>,
	payload: 'thin' | 'snapshot',
	name = '',
) {
	const { url, enabled_events, description = null } = params;
	if (!/^https?:\/\//.test(url) || !URL.canParse(url))
		throw invalid(`Invalid URL: ${url}`, 'url', 'url_invalid');
	const misfit = enabled_events.find((type) => /^v\d\./.test(type) !== (payload === 'thin'));
	if (misfit || enabled_events.length === 0) {
		throw invalid(`A ${payload} destination cannot take the event ${misfit}.`, 'enabled_events');
	}
	if (account.destinations.all().length >= MAX_DESTINATIONS) {
		throw invalid(`You have reached the maximum of ${MAX_DESTINATIONS} event destinations.`);
	}
	const secret = `whsec_${randomBytes(16).toString('hex')}`;
	return account.destinations.add({
		id: account.newId(payload === 'thin' ? 'ed' : 'we'),
		status: 'enabled',
		enabled_events,
		description,
		metadata: mergeMetadata({}, params.metadata),
		internal: { url, secret, payload, name, createdMs: account.nowMs },
	});
}

const asV1 = ({ account }: Call, destination: Destination) => ({
	...destination,
	object: 'webhook_endpoint',
	created: seconds(destination.internal.createdMs),
	livemode: account.livemode,
	url: destination.internal.url,
});

const asV2 = ({ account }: Call, { internal, ...destination }: Destination, secrets = {}) => ({
	...destination,
	object: 'v2.core.event_destination',
	created: iso(internal.createdMs),
	livemode: account.livemode,
	name: internal.name,
	type: 'webhook_endpoint',
	event_payload: internal.payload,
	webhook_endpoint: { onRequest: { url: internal.url, ...secrets } },
});

const named = ({ account, id }: Call) => account.destinations.get(id);

function remove({ account, id }: Call, object: string) {
	account.destinations.remove(id);
	return { id, object, deleted: true };
}

const V1 = '/v1/webhook_endpoints';
const V2 = '/v2/core/event_destinations';

// The signing secret is given once, in the reply to the create call.
export const destinationRoutes = [
	route(`POST ${V1}`, 'webhooks', newEndpoint, (call, params) => {
		const destination = create(call.account, params, 'snapshot');
		return { ...asV1(call, destination), secret: destination.internal.secret };
	}),
	route(`GET ${V1}`, 'webhooks', fields({}, paging), (call, params) => {
		const found = call.account.destinations
			.all()
			.filter(({ internal }) => internal.payload === 'snapshot');
		return page(
			call,
			found.map((each) => asV1(call, each)),
			params,
		);
	}),
	route(`GET ${V1}/:id`, 'webhooks', none, (call) => asV1(call, named(call))),
	route(`DELETE ${V1}/:id`, 'webhooks', none, (call) => remove(call, 'webhook_endpoint')),

	route(`POST ${V2}`, 'webhooks', newDestination, (call, params) => {
		const { webhook_endpoint, event_payload, name } = params;
		const destination = create(
			call.account,
			{ ...params, ...webhook_endpoint },
			event_payload,
			name,
		);
		return asV2(call, destination, { signing_secret: destination.internal.secret });
	}),
	route(`GET ${V2}`, 'webhooks', fields({}, pagingByToken), (call, params) =>
		pageV2(
			call,
			call.account.destinations.all().map((each) => asV2(call, each)),
			params,
		),
	),
	route(`GET ${V2}/:id`, 'webhooks', none, (call) => asV2(call, named(call))),
	route(`POST ${V2}/:id/enable`, 'webhooks', none, (call) =>
		asV2(call, update(named(call), { status: 'enabled' })),
	),
	route(`POST ${V2}/:id/disable`, 'webhooks', none, (call) =>
		asV2(call, update(named(call), { status: 'disabled' })),
	),
	route(`DELETE ${V2}/:id`, 'webhooks', none, (call) => remove(call, 'v2.core.event_destination')),
];
