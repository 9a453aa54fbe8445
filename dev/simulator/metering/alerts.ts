import type { Account, Stamp } from '../account/account';
import { seconds } from '../account/time';
import { page, paging, passes } from '../api/paging';
import { fields, integer, list, none, oneOf, type Read, text } from '../api/params';
import { route } from '../api/route';
import { publishSnapshot } from '../webhooks/events';
import { aggregate } from './event-store';
import type { Meter } from './meters';

const alert_type = oneOf('usage_threshold');

const newAlert = fields({
	alert_type,
	title: text(256),
	usage_threshold: fields(
		{ gte: integer(1), meter: text(), recurrence: oneOf('one_time') },
		{ filters: list(fields({ type: oneOf('customer'), customer: text() }), 1) },
	),
});

export interface Alert extends Stamp, Read<typeof newAlert> {
	status: 'active' | 'inactive' | 'archived';
	internal: { firedFor: Set<string> };
}

/** An alert fires once for each customer, ever, on all of their usage of its meter. */
export function checkAlerts(account: Account, meter: Meter, customer: string) {
	for (const alert of account.alerts.all()) {
		const { gte, meter: meterId, filters } = alert.usage_threshold;
		const watching =
			alert.status === 'active' && meterId === meter.id && passes(filters?.[0]?.customer, customer);
		if (!watching || alert.internal.firedFor.has(customer)) continue;
		const value = Number(
			aggregate(meter, account.usage.between(meter.id, customer, 0, Infinity, Infinity)),
		);
		if (value < gte) continue;
		alert.internal.firedFor.add(customer);
		publishSnapshot(account, 'billing.alert.triggered', {
			object: 'billing.alert_triggered',
			alert,
			created: seconds(account.nowMs),
			customer,
			livemode: account.livemode,
			value,
		});
	}
}

const PATH = '/v1/billing/alerts';

const statusRoute = (action: string, status: Alert['status']) =>
	route(`POST ${PATH}/:id/${action}`, 'alerts', none, ({ account, id }) =>
		Object.assign(account.alerts.get(id), { status }),
	);

export const alertRoutes = [
	route(`POST ${PATH}`, 'alerts', newAlert, ({ account }, params) => {
		const { meter, filters = [] } = params.usage_threshold;
		account.meters.get(meter, 'usage_threshold[meter]');
		for (const { customer } of filters) account.customers.get(customer, 'usage_threshold[filters]');
		const stamp = account.stamp('alrt', 'billing.alert');
		return account.alerts.add({
			...stamp,
			...params,
			status: 'active',
			internal: { firedFor: new Set() },
		});
	}),
	route(
		`GET ${PATH}`,
		'alerts',
		fields({}, { ...paging, alert_type, meter: text() }),
		(call, params) =>
			page(
				call,
				call.account.alerts
					.all()
					.filter((alert) => passes(params.meter, alert.usage_threshold.meter)),
				params,
			),
	),
	route(`GET ${PATH}/:id`, 'alerts', none, ({ account, id }) => account.alerts.get(id)),
	statusRoute('activate', 'active'),
	statusRoute('deactivate', 'inactive'),
	statusRoute('archive', 'archived'),
];
