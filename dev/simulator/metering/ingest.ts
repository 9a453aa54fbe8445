import { invalid, tooManyConcurrent } from '../api/errors';
import type { Call } from '../api/route';
import { checkAlerts } from './alerts';
import { dropAndReport } from './error-reports';
import type { SentEvent } from './event-store';
import { customerOf, dimensionsOf, problemsOf, valueOf } from './validate';

/** Takes one event from any of the three APIs: it is refused, dropped or counted. */
export function ingest(call: Call, event: SentEvent) {
	const { account } = call;
	const { api, identifier } = event;
	const meter = account.metersByEventName.get(event.eventName);
	const problems = problemsOf(account, meter, event);
	const refusal = problems.find(({ refusedBy }) => refusedBy.includes(api));
	if (refusal) {
		throw invalid(
			refusal.message,
			undefined,
			api === 'v2' ? (refusal.v2Code ?? refusal.code) : undefined,
		);
	}
	const customer = meter ? customerOf(meter, event) : '';
	if (api !== 'stream' && !call.lock(`${meter?.id} ${customer}`)) throw tooManyConcurrent();
	if (account.usage.recent(identifier, account.nowMs)) {
		if (api === 'stream') return;
		const code = api === 'v2' ? 'duplicate_meter_event' : undefined;
		throw invalid(`An event already exists with identifier ${identifier}.`, undefined, code);
	}
	const [problem] = problems;
	if (problem) {
		const { idempotencyKey } = call.request;
		dropAndReport(account, {
			...event,
			code: problem.code,
			message: problem.message,
			idempotencyKey,
		});
	} else if (meter) {
		const value = Number(valueOf(meter, event));
		account.usage.accept({ ...event, meterId: meter.id, customer, value, cancelled: false });
		account.usage.series(meter.id, customer).dimensionValues.add(dimensionsOf(meter, event));
		checkAlerts(account, meter, customer);
	}
}
