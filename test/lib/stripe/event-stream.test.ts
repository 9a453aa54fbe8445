import { postEvents } from '../../../lib/stripe/post-events';
import { account, countByStatus, event, events, scripted } from './support';

const stream = { api: 'stream' } as const;
const callsTo = (simulator, end) => simulator.requests.filter(({ path }) => path.endsWith(end));

test('sends 100 events a request with one session, and says that errors arrive later', async () => {
	const { simulator, connection } = account();
	const deliveries = await postEvents(connection, events(250), stream);
	expect(countByStatus(deliveries)).toEqual({ sent: 250 });
	expect(deliveries[0].reason).toContain('Errors arrive afterwards');
	const sizes = callsTo(simulator, '_stream').map(({ params }) => params.events.length);
	expect(sizes.sort((a, b) => b - a)).toEqual([100, 100, 50]);
	expect(callsTo(simulator, '_session')).toHaveLength(1);
	expect(simulator.counts().totalValue).toBe(2500);
});

test('renews the session before it expires', async () => {
	const { simulator, connection } = account();
	const anHour = { ...stream, eventsPerSecond: 1 };
	expect(countByStatus(await postEvents(connection, events(3600), anHour))).toEqual({ sent: 3600 });
	expect(simulator.requests.filter(({ status }) => status !== 200)).toEqual([]);
	expect(callsTo(simulator, '_session').length).toBeGreaterThanOrEqual(4);
});

test('opens a new session when Stripe says that one has expired', async () => {
	const { simulator, connection } = account();
	const send = connection.send;
	connection.send = async (request) => {
		if (simulator.requests.length === 1) simulator.clock.advance(16 * 60_000);
		return await send(request);
	};
	expect(await postEvents(connection, [event(1)], stream)).toMatchObject([{ status: 'sent' }]);
	expect(simulator.requests.map(({ status }) => status)).toEqual([200, 401, 200, 200]);
});

test.each([
	[400, 'rejected', false],
	[503, 'failed', true],
])(
	'one event that brings a %s on its request holds up no other',
	async (fail, status, in_doubt) => {
		const { simulator, connection } = account();
		const when = ({ params }) => params.events?.some(({ identifier }) => identifier === 'event-7');
		simulator.inject({ fail, when });
		const deliveries = await postEvents(connection, events(150), stream);
		expect(deliveries[7]).toMatchObject({ status, in_doubt });
		expect(simulator.counts().totalValue).toBe(1490);
		expect(countByStatus(deliveries).sent).toBe(149);
	},
);

test('a session that cannot be opened leaves nothing in doubt', async () => {
	const { simulator, connection } = account();
	simulator.inject({ fail: 'lostReply', path: '_session' });
	const deliveries = await postEvents(connection, events(3), stream);
	expect(deliveries).toMatchObject(Array(3).fill({ status: 'failed', in_doubt: false }));
});

test("a success that is not Stripe's leaves the events in doubt", async () => {
	const reply = (body) => ({ status: 200, headers: {}, body });
	const { connection } = scripted(reply({ authentication_token: 't' }), reply('<html>'));
	const deliveries = await postEvents(connection, events(2), stream);
	expect(deliveries).toMatchObject(Array(2).fill({ status: 'failed', in_doubt: true }));
});

test('an event past send_before is left out of its request', async () => {
	const { simulator, connection } = account();
	const list = [event(1, { send_before: '2026-12-01T00:00:00Z' }), event(2)];
	const deliveries = await postEvents(connection, list, stream);
	expect(deliveries.map(({ status }) => status)).toEqual(['failed', 'sent']);
	expect(simulator.totals(['customer'])).toEqual({ cus_2: 10 });
});
