import type { Account, Stamp } from '../account/account';
import { seconds } from '../account/time';
import { invalid, unknownParameter } from '../api/errors';
import { page, paging, passes } from '../api/paging';
import { fields, list, none, oneOf, type Read, text } from '../api/params';
import { type Call, route } from '../api/route';

const newMeter = fields(
	{
		display_name: text(250),
		event_name: text(100),
		default_aggregation: fields({ formula: oneOf('sum', 'count', 'last') }),
	},
	{
		customer_mapping: fields({ type: oneOf('by_id'), event_payload_key: text(100) }),
		value_settings: fields({ event_payload_key: text(100) }),
		event_time_window: oneOf('hour', 'day'),
		dimension_payload_keys: list(text(100)),
	},
);

export type NewMeter = Read<typeof newMeter>;

export interface Meter extends Stamp, Omit<NewMeter, 'event_time_window'> {
	customer_mapping: NonNullable<NewMeter['customer_mapping']>;
	value_settings: NonNullable<NewMeter['value_settings']>;
	event_time_window: 'hour' | 'day' | null;
	status: 'active' | 'inactive';
	status_transitions: { deactivated_at: number | null };
	updated: number;
}

function checkNameIsFree(account: Account, eventName: string) {
	if (account.metersByEventName.get(eventName)?.status === 'active') {
		throw invalid(`An active meter already exists with event name '${eventName}'.`, 'event_name');
	}
}

export function createMeter(account: Account, params: NewMeter): Meter {
	checkNameIsFree(account, params.event_name);
	const meter = account.meters.add({
		...account.stamp('mtr', 'billing.meter'),
		customer_mapping: { type: 'by_id', event_payload_key: 'stripe_customer_id' },
		value_settings: { event_payload_key: 'value' },
		event_time_window: null,
		...params,
		status: 'active',
		status_transitions: { deactivated_at: null },
		updated: seconds(account.nowMs),
	});
	account.metersByEventName.set(meter.event_name, meter);
	return meter;
}

/** Dimensions show only to a call with preview access. */
function shown({ preview }: Call, meter: Meter): Meter {
	const { dimension_payload_keys = [], ...plain } = meter;
	return preview ? { ...plain, dimension_payload_keys } : plain;
}

function change(call: Call, changes: Partial<Meter>): Meter {
	const updated = seconds(call.account.nowMs);
	return shown(call, Object.assign(call.account.meters.get(call.id), changes, { updated }));
}

const filters = fields({}, { ...paging, status: oneOf('active', 'inactive') });

export const meterRoutes = [
	route('POST /v1/billing/meters', 'meters', newMeter, (call, params) => {
		if (params.dimension_payload_keys && !call.preview)
			throw unknownParameter('dimension_payload_keys');
		return shown(call, createMeter(call.account, params));
	}),
	route('GET /v1/billing/meters', 'meters', filters, (call, params) => {
		const found = call.account.meters.all().filter(({ status }) => passes(params.status, status));
		return page(
			call,
			found.map((meter) => shown(call, meter)),
			params,
		);
	}),
	route('GET /v1/billing/meters/:id', 'meters', none, (call) =>
		shown(call, call.account.meters.get(call.id)),
	),
	route('POST /v1/billing/meters/:id', 'meters', fields({}, { display_name: text(250) }), change),
	route('POST /v1/billing/meters/:id/deactivate', 'meters', none, (call) =>
		change(call, {
			status: 'inactive',
			status_transitions: { deactivated_at: seconds(call.account.nowMs) },
		}),
	),
	route('POST /v1/billing/meters/:id/reactivate', 'meters', none, (call) => {
		const meter = call.account.meters.get(call.id);
		checkNameIsFree(call.account, meter.event_name);
		call.account.metersByEventName.set(meter.event_name, meter);
		return change(call, { status: 'active', status_transitions: { deactivated_at: null } });
	}),
];
