import { MINUTE_MS } from '../account/time';
import { invalid } from '../api/errors';
import { page, paging } from '../api/paging';
import { fields, integer, oneOf, type Read, text } from '../api/params';
import { type Call, route } from '../api/route';
import { aggregate, grouped, WINDOW_MS } from './event-store';

const query = fields(
	{ customer: text(), start_time: integer(), end_time: integer() },
	{ ...paging, value_grouping_window: oneOf('hour', 'day') },
);

function checkRange(params: Read<typeof query>) {
	const window = params.value_grouping_window;
	for (const name of ['start_time', 'end_time'] as const) {
		if ((params[name] * 1000) % (window ? WINDOW_MS[window] : MINUTE_MS) !== 0) {
			throw invalid(`${name} must be aligned with ${window ?? 'minute'} boundaries.`, name);
		}
	}
	if (params.start_time >= params.end_time)
		throw invalid('start_time must be before end_time.', 'start_time');
}

/** Newest first. A window without events is left out, unless it is the only one asked for. */
function summaries({ account, id }: Call, params: Read<typeof query>) {
	const meter = account.meters.get(id);
	const { customer, start_time: start, end_time: end, value_grouping_window: window } = params;
	if (!account.settings.anyCustomer) account.customers.get(customer, 'customer');
	checkRange(params);
	const width = window ? WINDOW_MS[window] / 1000 : end - start;
	const visibleMs = account.realMs - account.settings.summaryLagMs;
	const events = account.usage.between(id, customer, start * 1000, end * 1000, visibleMs);
	const windows = window
		? grouped(events, ({ timestampMs }) => Math.floor(timestampMs / WINDOW_MS[window]) * width)
		: new Map([[start, events]]);
	return [...windows]
		.sort(([a], [b]) => b - a)
		.map(([from, inWindow]) => ({
			id: `mtrusg_${id}_${from}_${width}`,
			object: 'billing.meter_event_summary',
			aggregated_value: Number(aggregate(meter, inWindow)),
			start_time: from,
			end_time: from + width,
			livemode: account.livemode,
			meter: id,
		}));
}

export const summaryRoutes = [
	route('GET /v1/billing/meters/:id/event_summaries', 'meterEvents', query, (call, params) =>
		page(call, summaries(call, params), params),
	),
];
