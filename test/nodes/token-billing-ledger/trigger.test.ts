import { createHmac } from 'node:crypto';
import { tablesFor } from '../../../lib/ledger/tables';
import { hasSecret } from '../../../nodes/TokenBillingLedgerTrigger/access';
import { routes } from '../../../nodes/TokenBillingLedgerTrigger/routes';
import { useDataTablesApi } from '../../support/data-tables-api';
import { useTrigger } from '../../support/trigger';

const api = useDataTablesApi();
const trigger = useTrigger(api);

const record = {
	id: 'a',
	stripe_customer_id: 'cus_1',
	model: 'small',
	input_tokens: 5,
	output_tokens: 1,
};
const send = (body, headers = {}, path = 'usage') =>
	trigger.call(path, { secret: 'intake', body, headers });
const answerOf = async (sending) => {
	const reply = await sending;
	return [reply.status, await reply.json()];
};
const statusOf = async (sending) => (await sending).status;
const stored = async (name?) =>
	(await api.store.find(tablesFor(name).inbox, [])).reduce((sum, row) => sum + row.records, 0);
const basic = (password) => `Basic ${Buffer.from(`anyone:${password}`).toString('base64')}`;

describe('secrets', () => {
	test('no route that wants a secret opens without it, or with the other one', async () => {
		for (const { method, path, secret, aliases = [] } of routes) {
			if (secret === 'none') continue;
			for (const wrong of [undefined, secret === 'intake' ? 'admin' : 'intake']) {
				for (const one of [path, ...aliases]) {
					const status = await statusOf(trigger.call(one, { method, secret: wrong }));
					expect([one, status]).toEqual([one, secret === 'login' ? 401 : 403]);
				}
			}
		}
		expect([api.requests, trigger.started]).toEqual([[], []]);
	});

	test('one goes in the header, under its own name, or as a Bearer token', async () => {
		const { intakeSecret } = api.credential();
		const withHeaders = (headers) => statusOf(trigger.call('usage', { body: record, headers }));
		expect(await withHeaders({ authorization: `bearer ${intakeSecret}` })).toBe(200);
		expect(await withHeaders({ authorization: `Bearer ${intakeSecret}x` })).toBe(403);
		trigger.parameters = { settings: { headerName: 'X-Own' } };
		expect(await withHeaders({ 'x-own': intakeSecret })).toBe(200);
		expect(await withHeaders({ 'x-billing-secret': intakeSecret })).toBe(403);
	});

	test('a Basic password, which a browser sends unasked, opens only a login route', () => {
		const secrets = { intake: 'intake', admin: 'ad:min' };
		const opens = (secret, password) =>
			hasSecret({ secret }, { authorization: basic(password) }, 'X-Billing-Secret', secrets);
		expect([opens('login', 'ad:min'), opens('login', 'intake')]).toEqual([true, false]);
		expect([opens('admin', 'ad:min'), opens('intake', 'intake')]).toEqual([false, false]);
	});

	test.each(['', 'short'])(
		'with the secret %j in the credential, nothing opens',
		async (secret) => {
			trigger.credential = { intakeSecret: secret };
			const sending = trigger.call('usage', {
				body: record,
				headers: { 'x-billing-secret': secret },
			});
			expect(await answerOf(sending)).toEqual([
				503,
				{ error: expect.stringMatching(/intake secret is (empty|too short).*at least 16/) },
			]);
			expect(api.requests).toEqual([]);
		},
	);

	test("Helicone's signature stands for the intake secret, on the usage route alone", async () => {
		const body = JSON.stringify(record);
		const signed = (path, key) => {
			const headers = {
				'helicone-signature': createHmac('sha256', key).update(body).digest('hex'),
			};
			return statusOf(trigger.call(path, { body, headers }));
		};
		expect(await signed('usage', '')).toBe(403);
		trigger.credential = { heliconeSecret: 'made-by-helicone' };
		expect(await signed('usage', 'another')).toBe(403);
		expect(await signed('run', 'made-by-helicone')).toBe(403);
		expect(await signed('usage', 'made-by-helicone')).toBe(200);
	});
});

describe('POST usage', () => {
	test('answers as released, after one request to the store', async () => {
		await send(record);
		api.requests.length = 0;
		expect(await answerOf(send([{ ...record, id: 'b' }, { input_tokens: -1 }]))).toEqual([
			200,
			{ accepted: 1, rejected: 1, reasons: [expect.any(String)], warnings: [] },
		]);
		expect(api.requests).toEqual([expect.stringMatching(/^POST .*rows$/)]);
		expect(trigger.started).toEqual([]);
	});

	test.each([
		[
			'JSON Lines labelled as JSON',
			'application/json',
			`${JSON.stringify(record)}\n${JSON.stringify({ ...record, id: 'b' })}`,
			2,
		],
		[
			'JSON with a byte order mark',
			'application/json; charset=utf-8',
			`\ufeff${JSON.stringify(record)}`,
			1,
		],
		['JSON from curl -d', 'application/x-www-form-urlencoded', JSON.stringify(record), 1],
		[
			'CSV from curl -d',
			'application/x-www-form-urlencoded',
			`${Object.keys(record)}\n${Object.values(record)}`,
			1,
		],
		['a form', 'application/x-www-form-urlencoded', `${new URLSearchParams(record)}`, 1],
	])('reads %s', async (_, type, body, accepted) => {
		expect(await answerOf(send(body, { 'content-type': type }))).toMatchObject([
			200,
			{ accepted, rejected: 0 },
		]);
	});

	test.each([
		['', 400],
		[' \n', 400],
		['{}', 400],
		['{"id": "cut off', 422],
		[JSON.stringify(Array(1001).fill({ input_tokens: 'x' })), 413],
		['['.repeat(2_000_001), 413],
	])('stores nothing of a refused body (%#)', async (body, status) => {
		expect(await answerOf(send(body))).toEqual([status, { error: expect.any(String) }]);
		expect(api.requests).toEqual([]);
	});

	test('answers OpenMeter and OTLP clients as they expect', async () => {
		const event = { specversion: '1.0', id: '1', source: 'gw', type: 'prompt', data: record };
		expect(await statusOf(send(event, {}, 'usage/api/v1/events'))).toBe(204);
		const probe = await send('', { 'content-type': 'application/x-protobuf' }, 'usage/v1/traces');
		expect([probe.status, probe.headers.get('content-type'), await probe.text()]).toEqual([
			200,
			'application/x-protobuf',
			'',
		]);
		expect(await stored()).toBe(1);
	});

	test("reads by the trigger's options", async () => {
		const estimate = { ...record, estimated: true };
		expect(await answerOf(send(estimate))).toMatchObject([200, { accepted: 1 }]);
		trigger.parameters = { settings: { billEstimates: false } };
		expect(await answerOf(send(estimate))).toMatchObject([200, { accepted: 0, rejected: 1 }]);
	});

	test('a named ledger has tables of its own', async () => {
		trigger.credential = { ledgerName: 'second' };
		await send(record);
		expect([await stored(), await stored('second')]).toEqual([0, 1]);
	});

	test.each([0, 500, 401])('acknowledges nothing when the store answers %d', async (status) => {
		api.intercept = () => ({ status, body: {} });
		expect(await answerOf(send(record))).toEqual([503, { error: expect.any(String) }]);
		expect(trigger.log).toHaveLength(1);
		expect(trigger.log[0]).not.toContain(api.credential().apiKey);
	});
});

test('the held routes refuse what they do not understand', async () => {
	const admin = (path, body?) => answerOf(trigger.call(path, { secret: 'admin', body }));
	expect(await admin('held')).toEqual([200, { summary: [], held: [] }]);
	expect(await admin('held?caus=no_price')).toEqual([
		400,
		{ error: expect.stringContaining('"caus"') },
	]);
	expect(await admin('held/release', '')).toEqual([
		400,
		{ error: expect.stringContaining('chooses no rows') },
	]);
	expect(await admin('held/release', '[]')).toMatchObject([400, {}]);
	expect(await admin('held/release', { cause: 'no_price' })).toMatchObject([200, { released: 0 }]);
});

test('POST run starts the workflow with an item that holds nothing of the request', async () => {
	await trigger.call('run?note=private', { secret: 'admin', body: { prompt: 'private' } });
	expect(trigger.started).toEqual([[[{ json: {} }]]]);
});
