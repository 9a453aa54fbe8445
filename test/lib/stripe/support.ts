import { Simulator } from '../../../dev/simulator';

export const START_MS = Date.parse('2026-12-01T10:30:00Z');

/** Time passes only when somebody sleeps. */
function virtualClock() {
	let now = START_MS;
	return { now: () => now, sleep: async (ms) => void (now += ms) };
}

export const connectionTo = (send, overrides = {}) => ({
	send,
	clock: virtualClock(),
	key: { kind: 'restricted' as const, live: true },
	connect: false,
	...overrides,
});

/** A simulated account with the meter `ai_tokens`, and a connection to it with no socket. */
export function account(options = {}) {
	const clock = virtualClock();
	const simulator = new Simulator({ clock, anyCustomer: true, ...options });
	simulator.addMeter('ai_tokens');
	return { simulator, clock, connection: connectionTo(simulator.sender(), { clock }) };
}

export const event = (index, overrides = {}) => {
	const { stripe_customer_id = `cus_${index}`, value = '10', ...rest } = overrides;
	return {
		event_name: 'ai_tokens',
		identifier: `event-${index}`,
		timestamp: '2026-12-01T09:15:00.000Z',
		payload: { stripe_customer_id, value },
		stripe_customer_id,
		...rest,
	};
};

export const events = (count, overrides = {}) =>
	Array.from({ length: count }, (_, index) => event(index, overrides));

export const refusal = (status, error = {}, headers = {}) => ({
	status,
	headers,
	body: { error: { type: 'invalid_request_error', message: 'No', ...error } },
});

/** Gives the replies in turn, and the last one from then on. */
export function scripted(...replies) {
	const requests = [];
	const send = async (request) => replies[Math.min(requests.push(request), replies.length) - 1];
	return { requests, connection: connectionTo(send) };
}

export function countByStatus(deliveries) {
	const counts = {};
	for (const { status } of deliveries) counts[status] = (counts[status] ?? 0) + 1;
	return counts;
}
