import { workflowAround } from '../../dev/bench/harness';
import { editorPage, launchBrowser } from '../../dev/n8n/browser';
import { waitFor } from '../../dev/n8n/command';
import { edited } from '../../dev/n8n/edit-workflow';
import { ours } from '../../dev/workflows/nodes';
import { useStack } from './support/stack';

const TYPE = 'stripeRestrictedKeyApi';

const context = useStack({ simulator: { anyCustomer: true, latencyMs: 20 } });
const { simulator } = context;

describe("the credential's test", () => {
	const testCredential = async (data) => {
		const { api } = context.stack.n8n;
		const credential = await api.addCredential(TYPE, 'Under test', data);
		return await api.call('POST', '/credentials/test', {
			credentials: { ...credential, type: TYPE, data },
		});
	};

	test.each([
		['every permission', {}, 200],
		['only the right to write meter events', { permissions: { meterEvents: 'write' } }, 403],
		['no restriction', { kind: 'secret' }, 200],
	])('passes for a key with %s, by one read', async (_name, key, status) => {
		const result = await testCredential(simulator.credential(simulator.createKey(key)));
		expect(result).toMatchObject({ status: 'OK' });
		expect(simulator.requests).toMatchObject([
			{ method: 'GET', path: '/v1/billing/meters', params: { limit: '1' }, status },
		]);
	});

	test.each([
		// n8n repeats a request once after a 401.
		['an unknown key', () => ({ apiKey: 'rk_live_unknown' }), /does not accept the API key/, 2],
		['a publishable key', () => ({ apiKey: 'pk_live_abc' }), /publishable.*restricted key/, 0],
		['a URL that is not http', () => ({ baseUrl: 'ftp://127.0.0.1' }), /neither https nor/, 0],
		['a wrong path', () => ({ baseUrl: `${simulator.url}/x` }), /does not lead to Stripe/, 1],
	])('fails for %s', async (_name, fault, message, requests) => {
		const result = await testCredential({ ...simulator.credential(), ...fault() });
		expect(result).toEqual({ status: 'Error', message: expect.stringMatching(message) });
		expect(simulator.requests).toHaveLength(requests);
	});

	test('fails while Stripe is down', async () => {
		simulator.inject({ fail: 503 });
		expect(await testCredential(simulator.credential())).toMatchObject({ status: 'Error' });
	});

	test('the form advises against a full secret key as it is typed', async () => {
		const browser = await launchBrowser();
		try {
			const page = await editorPage(browser, context.stack.n8n);
			const { id } = context.stack.credentials[TYPE];
			await page.goto(`/home/credentials/${id}`);
			const advice = page.getByText('This is a full secret key');
			const key = page.getByPlaceholder('e.g. rk_test_');
			await key.fill('sk_test_abc');
			await advice.waitFor();
			await key.fill('rk_test_abc');
			await advice.waitFor({ state: 'detached' });
			expect(await advice.count()).toBe(0);
		} finally {
			await browser.close();
		}
	});
});

describe('Create Meter Event', () => {
	beforeEach(() => void simulator.addMeter('ai_tokens'));

	const addWorkflow = (count, parameters, credentials = context.stack.credentials) => {
		const timestamp = Date.now() - 2 * 3_600_000;
		const items = `return Array.from({ length: ${count} }, (_, i) => ({ json: {
			stripe_customer_id: 'cus_' + (i % 20), model: 'm' + i, token_type: 'input', value: 10, timestamp: ${timestamp},
		} }));`;
		const workflow = workflowAround(ours('createMeterEvent', parameters), items);
		return context.stack.n8n.api.addWorkflow(edited(workflow, { credentials }));
	};

	test.each(['v2', 'v1', 'stream'])(
		'%s bills 100%% through faults and a second run',
		async (api) => {
			simulator.inject({ fail: 429, nth: 2 });
			simulator.inject({ fail: 500, nth: 2, afterWrite: true });
			simulator.inject({ fail: 'lostReply', nth: 2 });
			const id = await addWorkflow(300, { api });
			for (let run = 0; run < 2; run++) {
				const execution = await context.stack.n8n.api.run(id);
				expect(execution.error).toBeUndefined();
				expect(execution.output('Subject')).toHaveLength(300);
				expect(simulator.counts()).toMatchObject({ events: 300, totalValue: 3000 });
			}
		},
	);

	test('a dry run needs no credential', async () => {
		const execution = await context.stack.n8n.api.run(await addWorkflow(1, { dryRun: true }, {}));
		expect(execution.output('Subject')).toMatchObject([{ status: 'skipped' }]);
	});

	test('stops posting when the execution is stopped', async () => {
		const { api } = context.stack.n8n;
		const id = await api.start(await addWorkflow(1000, { options: { eventsPerSecond: 20 } }));
		await waitFor('the first events', () => simulator.events.length > 2);
		await api.call('POST', `/executions/${id}/stop`, {});
		expect((await api.ended(id)).status).toBe('canceled');
		const sent = simulator.requests.length;
		await api.run(await addWorkflow(1, { dryRun: true }));
		expect(simulator.requests).toHaveLength(sent);
	});
});
