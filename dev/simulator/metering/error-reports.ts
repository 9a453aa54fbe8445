import type { Account } from '../account/account';
import { iso } from '../account/time';
import { publishThin } from '../webhooks/events';
import { type DroppedEvent, grouped } from './event-store';

const MAX_SAMPLES = 5;

function report(account: Account, events: DroppedEvent[]) {
	const errorTypes = [...grouped(events, ({ code }) => code)].map(([code, ofCode]) => ({
		code,
		error_count: ofCode.length,
		sample_errors: ofCode.slice(0, MAX_SAMPLES).map(({ message, idempotencyKey = '' }) => ({
			error_message: message,
			request: { identifier: idempotencyKey },
		})),
	}));
	return {
		developer_message_summary:
			events.length === 1
				? 'There is 1 invalid event'
				: `There are ${events.length} invalid events`,
		reason: { error_count: events.length, error_types: errorTypes },
		validation_start: iso(account.nowMs),
		validation_end: iso(account.nowMs),
	};
}

function publishReports(account: Account) {
	const meterOf = ({ eventName }: DroppedEvent) => account.metersByEventName.get(eventName)?.id;
	for (const [id, events] of grouped(account.usage.unreported.splice(0), meterOf)) {
		const type = id ? 'v1.billing.meter.error_report_triggered' : 'v1.billing.meter.no_meter_found';
		const meter = id ? { id, type: 'billing.meter', url: `/v1/billing/meters/${id}` } : undefined;
		publishThin(account, type, report(account, events), meter);
	}
}

/** The events that one call had dropped are reported together, after it, one report a meter. */
export function dropAndReport(account: Account, event: DroppedEvent) {
	if (account.usage.unreported.length === 0)
		account.schedule(account.nowMs, () => publishReports(account));
	account.usage.drop(event);
}
