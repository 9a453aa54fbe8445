import { startSimulator } from '../../../dev/simulator';
import { CreateMeterEvent } from '../../../nodes/CreateMeterEvent/CreateMeterEvent.node';
import { startChain } from '../../support/engine';
import { stripeClient } from '../../support/simulator';
import { atMinute, statuses, usePosting } from './support';

const { simulator, runOnward } = usePosting();

const prepared = (identifier, overrides = {}) => ({
	event_name: 'ai_tokens',
	identifier,
	timestamp: atMinute(10),
	payload: { stripe_customer_id: 'cus_A', value: '5' },
	stripe_customer_id: 'cus_A',
	cost: '0.01',
	...overrides,
});

const parameters = { operation: 'postPrepared', options: { maxRetries: 0 } };
const post = (items, options = {}) => runOnward(items, parameters, options);

test('posts each item as it is, and gives it back with its delivery', async () => {
	const items = [prepared('a'), prepared('b', { payload: 'broken' }), prepared('c')];
	const { output } = await post(items);
	expect(output[0]).toEqual({ ...items[0], status: 'sent', reason: '', in_doubt: false });
	expect(output).toMatchObject([
		{},
		{ ...items[1], status: 'rejected', in_doubt: false },
		{ status: 'sent' },
	]);
	const { cost, stripe_customer_id, ...body } = items[0];
	expect(simulator.requests[0].params).toEqual(body);
});

test('keeps to send_before', async () => {
	expect(statuses(await post([prepared('a', { send_before: atMinute(0) })]))).toEqual(['failed']);
	expect(simulator.requests).toEqual([]);
});

describe('the credential', () => {
	test.each([
		['none', () => undefined, 'Pick one'],
		['an empty one', () => ({}), 'not a Stripe key'],
		['a publishable key', () => simulator.credential('pk_live_abc'), 'publishable'],
		['a bad base URL', () => ({ apiKey: simulator.key, baseUrl: 'nowhere' }), 'base URL'],
		['an unknown key', () => simulator.credential('rk_live_unknown'), 'does not accept'],
		[
			'a key without the permission',
			() => simulator.credential(simulator.createKey({ without: ['meterEvents'] })),
			'Billing Meter Events: Write',
		],
	])('%s fails each event, and leaves none in doubt', async (_name, credential, reason) => {
		const { output, error } = await post([prepared('a'), prepared('b')], {
			credential: credential(),
		});
		expect(error).toBeUndefined();
		expect(output).toMatchObject(
			['a', 'b'].map((identifier) => ({
				identifier,
				status: 'failed',
				in_doubt: false,
				reason: expect.stringContaining(reason),
			})),
		);
		expect(JSON.stringify(output)).not.toMatch(/[rp]k_live_\w/);
	});

	test('a full secret key works, with advice', async () => {
		const credential = simulator.credential(simulator.createKey({ kind: 'secret' }));
		const result = await post([prepared('a')], { credential });
		expect(statuses(result)).toEqual(['sent']);
		expect(result.hints).toEqual([expect.stringContaining('Replace it with a restricted key')]);
	});

	test("a Connect account reaches v2 as it does from Stripe's own client", async () => {
		await post([prepared('a')], {
			credential: { ...simulator.credential(), connectAccount: 'acct_1' },
		});
		const { event_name, payload } = prepared('b');
		await stripeClient(simulator).v2.billing.meterEvents.create(
			{ event_name, payload },
			{ stripeAccount: 'acct_1' },
		);
		expect(simulator.requests.map(({ connectAccount }) => connectAccount)).toEqual([
			'acct_1',
			'acct_1',
		]);
	});
});

describe("through n8n's HTTP helper", () => {
	test('a refused connection leaves no doubt', async () => {
		const closed = await startSimulator();
		await closed.stop();
		const { output } = await post([prepared('a')], { credential: closed.credential() });
		expect(output).toMatchObject([{ status: 'failed', in_doubt: false }]);
		expect(output[0].reason).toContain('ECONNREFUSED');
	});

	test('cancelling closes the call in flight, and starts no other', async () => {
		const hang = simulator.inject({ fail: 'hang' });
		const node = new CreateMeterEvent();
		const execute = jest.spyOn(node, 'execute');
		const steps = [
			{ items: [prepared('a'), prepared('b')] },
			{ node, parameters: { operation: 'postPrepared' }, onError: 'continueRegularOutput' },
		];
		const running = startChain(steps, { credential: simulator.credential() });
		running.result.catch(() => undefined);
		await hang.struck;
		running.cancel();
		const [items] = await execute.mock.results[0].value;
		expect(items.map(({ json }) => json)).toMatchObject([
			{ status: 'failed', in_doubt: true },
			{ status: 'failed', in_doubt: false },
		]);
		expect(simulator.requests).toHaveLength(1);
	});
});
