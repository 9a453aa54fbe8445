import type { Account } from '../account/account';
import { API_VERSION } from '../account/settings';
import { seconds } from '../account/time';
import { page, pageV2, paging, pagingByToken, passes } from '../api/paging';
import { fields, list, none, text } from '../api/params';
import { render } from '../api/render';
import { route } from '../api/route';

export interface PublishedEvent {
	id: string;
	type: string;
}

function notify(account: Account, payload: 'thin' | 'snapshot', event: PublishedEvent) {
	for (const { status, enabled_events, internal } of account.destinations.all()) {
		const wanted = enabled_events.includes(event.type) || enabled_events.includes('*');
		if (wanted && status === 'enabled' && internal.payload === payload) {
			account.outbox.send(internal.url, internal.secret, event);
		}
	}
}

/** A v1 event, which carries its object as it is now. */
export function publishSnapshot(account: Account, type: string, object: object) {
	const data = { object: render(object) };
	const created = seconds(account.realMs);
	const event = { ...account.stamp('evt', 'event'), created, api_version: API_VERSION, type, data };
	notify(account, 'snapshot', account.snapshotEvents.add(event));
}

/** A v2 event. Its notification has no `data`: the receiver must fetch that. */
export function publishThin(account: Account, type: string, data: object, related_object?: object) {
	const notification = { ...account.stampV2('evt', 'v2.core.event'), type, related_object };
	const event = { ...notification, data };
	account.thinEvents.add(event);
	notify(account, 'thin', notification);
}

export const eventRoutes = [
	route('GET /v1/events', 'events', fields({}, { ...paging, type: text() }), (call, params) =>
		page(
			call,
			call.account.snapshotEvents.all().filter(({ type }) => passes(params.type, type)),
			params,
		),
	),
	route('GET /v1/events/:id', 'events', none, ({ account, id }) => account.snapshotEvents.get(id)),
	route(
		'GET /v2/core/events',
		'events',
		fields({}, { ...pagingByToken, types: list(text(), 20) }),
		(call, params) =>
			pageV2(
				call,
				call.account.thinEvents.all().filter(({ type }) => params.types?.includes(type) ?? true),
				params,
			),
	),
	route('GET /v2/core/events/:id', 'events', none, ({ account, id }) => account.thinEvents.get(id)),
];
