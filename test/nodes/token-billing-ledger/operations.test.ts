import { NodeHelpers } from 'n8n-workflow';
import { ComputeTokenPrices } from '../../../nodes/ComputeTokenPrices/ComputeTokenPrices.node';
import { CreateMeterEvent } from '../../../nodes/CreateMeterEvent/CreateMeterEvent.node';
import { ExportStripeRateCard } from '../../../nodes/ExportStripeRateCard/ExportStripeRateCard.node';
import { connectToStore } from '../../../nodes/shared/store';
import { resources } from '../../../nodes/TokenBillingLedger/router';
import { TokenBillingLedger } from '../../../nodes/TokenBillingLedger/TokenBillingLedger.node';
import { useDataTablesApi } from '../../support/data-tables-api';
import { runChain } from '../../support/engine';
import { useSimulator } from '../../support/simulator';
import { addSubscribers, centCosts, upcomingCents } from '../../support/subscribers';

const api = useDataTablesApi();
const simulator = useSimulator();
const node = new TokenBillingLedger();

// A run makes a hundred calls to the store, so only the tests of faults pay for HTTP.
jest.mock('../../../nodes/shared/store', () => ({
	...jest.requireActual('../../../nodes/shared/store'),
	connectToStore: jest.fn(),
}));
jest
	.mocked(connectToStore)
	.mockImplementation((...args) =>
		api.intercept
			? jest.requireActual('../../../nodes/shared/store').connectToStore(...args)
			: api.store,
	);

const HOUR = 3_600_000;
const lastHour = Math.floor(Date.now() / HOUR) * HOUR - HOUR;
const record = (id, input_tokens, more = {}) => ({
	id,
	stripe_customer_id: 'cus_1',
	model: 'small',
	timestamp: new Date(lastHour).toISOString(),
	input_tokens,
	output_tokens: 0,
	...more,
});

function step(operation, parameters = {}, more = {}) {
	const resource = Object.keys(resources).find((name) => operation in resources[name].actions);
	return { node, parameters: { resource, operation, ...parameters }, ...more };
}

let executions = 0;
/** With the ledger credential alone, unless `stripe` is set. */
const run = (steps, { items = [{}], stripe = false, ledger = {} } = {}) =>
	runChain([{ items }, ...steps], {
		ledger: api.credential(ledger),
		credential: stripe ? simulator.credential() : undefined,
		executionId: String(++executions),
	});
const act = (operation, parameters?, items?) => run([step(operation, parameters)], { items });

const compute = {
	node: new ComputeTokenPrices(),
	parameters: { source: 'text', costText: centCosts('small', 'large') },
};
const save = (options = {}, stripe = true) =>
	run([compute, step('savePrices', { options })], { stripe });

/** One turn of the shipped workflow's loop, and its end. */
async function bill(more = [], ledger = {}) {
	const post = {
		node: new CreateMeterEvent(),
		parameters: { operation: 'postPrepared' },
		onError: 'continueRegularOutput',
	};
	await run([step('prepareBatch'), post, step('settle')], { stripe: true });
	executions--;
	return await run([step('finishRun'), ...more], { stripe: true, ledger });
}

async function openShop(options = {}) {
	await save(options);
	await addSubscribers(simulator, ['cus_1', 'cus_2']);
}

test('with no parameter set it records usage, and says what it holds', async () => {
	const reply = {
		id: 'chatcmpl-1',
		object: 'chat.completion',
		model: 'small',
		usage: { prompt_tokens: 30, completion_tokens: 4 },
	};
	const items = [record('a', 5), record('a', 5), { ...reply, stripe_customer_id: 'cus_1' }, reply];
	const { output, hints } = await run([{ node }], { items });
	expect(output).toMatchObject([{ accepted: 2, rejected: 1 }]);
	expect(hints).toEqual([expect.stringMatching(/^Held.*customer/)]);

	await openShop();
	await bill();
	expect(upcomingCents(simulator)).toEqual({ cus_1: 5 + 30 + 2 * 4 });
});

test('it fails, and acknowledges nothing, where the store cannot be reached', async () => {
	api.intercept = () => ({ status: 0 });
	const { error } = await act('record', {}, [record('a', 5)]);
	expect(error.message).toContain("n8n's API cannot be reached");
	expect(JSON.stringify(error)).not.toContain(api.credential().apiKey);
});

test('the same id with other counts is held as a conflict, listed, and released', async () => {
	await openShop();
	await act('record', { fields: { stripe_customer_id: '={{ $json.buyer }}' } }, [
		{ ...record('a', 5), buyer: 'cus_2' },
		{ ...record('a', 9), buyer: 'cus_2' },
	]);
	await bill();
	const filters = { cause: 'conflict' };
	expect((await act('listHeld', { filters })).output).toMatchObject([
		{ stripe_customer_id: 'cus_2', records: 1 },
	]);
	expect((await act('releaseHeld')).error.message).toContain('chooses no rows');
	expect((await act('releaseHeld', { filters, decision: 'replace' })).output).toMatchObject([
		{ released: 1 },
	]);
	await bill();
	expect(upcomingCents(simulator)).toEqual({ cus_2: 9 });
	expect((await act('listHeld')).output).toEqual([]);
});

test('usage is read back, corrected by its id and voided by its hour', async () => {
	await openShop();
	await act('record', {}, [record('a', 500), record('b', 70, { stripe_customer_id: 'cus_2' })]);
	await bill();
	expect((await act('getUsage', { customer: 'cus_1' })).output).toMatchObject([
		{ amount: '5', cost: '2.5', usage: [{ model: 'small', token_type: 'input', quantity: '500' }] },
	]);

	const correction = { customer: 'cus_1', requestId: 'a', changes: { input_tokens: 50 } };
	const hour = {
		customer: 'cus_2',
		chooseBy: 'hours',
		from: new Date(lastHour).toISOString().slice(0, 19),
	};
	const twice = (await act('correctUsage', correction, [{}, {}])).output;
	expect(twice).toMatchObject([{ status: 'queued', voided: '5' }, { key: twice[0].key }]);
	expect((await act('voidUsage', hour)).output).toMatchObject([{ voided: '0.7' }]);
	await bill();
	expect(upcomingCents(simulator)).toEqual({ cus_1: 50 });
});

describe('Save Prices', () => {
	const meters = () => simulator.account.meters.all().map(({ event_name }) => event_name);

	test('takes the Spend Meter for a new ledger, and passes the rows on to the export', async () => {
		const steps = [compute, step('savePrices'), { node: new ExportStripeRateCard() }];
		const { output } = await run(steps, { stripe: true });
		expect(output[0].rate_card_csv).toContain('small,input,USD,10.0000');
		expect(meters()).toEqual(['ai_tokens_spend']);
		expect((await save()).output).toMatchObject([{ status: 'unchanged', prices: 4 }]);
		expect((await act('getPrices')).output).toHaveLength(4);
	});

	test('keeps a stored layout and event name', async () => {
		await save({ layout: 'meterPerPrice', eventName: 'shop' });
		expect((await save({ layout: 'stored', eventName: '' })).output).toMatchObject([
			{ status: 'unchanged' },
		]);
		expect(meters()).toContain('shop_small_input');
		expect(meters()).toHaveLength(4);
	});

	test('works without Stripe, says so, and the next run puts the prices there', async () => {
		expect((await save({}, false)).hints).toContainEqual(
			expect.stringContaining('next billing run'),
		);
		expect(meters()).toEqual([]);
		await bill();
		expect(meters()).toEqual(['ai_tokens_spend']);
	});

	test('gives free tokens in total and per model', async () => {
		await openShop({
			freeTokens: 100,
			freeTokensByModel: { values: [{ model: 'large', tokens: 30 }] },
		});
		const large = { model: 'large', stripe_customer_id: 'cus_2' };
		await act('record', {}, [record('a', 150), record('b', 150, large)]);
		await bill();
		expect(upcomingCents(simulator)).toEqual({ cus_1: 50, cus_2: 20 });
	});
});

describe('a run', () => {
	test('gives an alert and a problem once, and the alert until it is marked as sent', async () => {
		await openShop();
		await act('record', {}, [record('a', 5, { model: 'unpriced' })]);
		const first = await bill();
		expect(first.output).toMatchObject([{ ok: false, records_read: 1 }]);
		expect(first.secondOutput).toMatchObject([{ kind: 'held_usage' }]);
		expect(first.thirdOutput).toMatchObject([{ text: expect.stringContaining('no_price') }]);

		const failedChannel = { items: [{ error: 'The channel is down' }] };
		expect((await bill([failedChannel, step('markAlertsSent')])).output).toEqual([{ marked: 0 }]);
		expect((await bill([step('markAlertsSent')])).output).toEqual([{ marked: 1 }]);
		expect(await bill()).toMatchObject({
			output: [{ ok: true }],
			secondOutput: [],
			thirdOutput: [],
		});
	});

	test('tells of a revoked Stripe key in one alert', async () => {
		await openShop();
		await act('record', {}, [record('a', 5)]);
		simulator.revokeKey();
		expect((await bill()).secondOutput).toMatchObject([{ kind: 'run_problem' }]);
	});

	test('tells of an API key that will expire', async () => {
		const claims = Buffer.from(JSON.stringify({ exp: Date.now() / 1000 + 3 * 86_400 }));
		const { secondOutput } = await bill([], { apiKey: `test-key.${claims.toString('base64url')}` });
		expect(secondOutput).toContainEqual(
			expect.objectContaining({ kind: 'key_expiring', severity: 'problem' }),
		);
	});

	test('does not loop on an error that Prepare Batch is set to continue on', async () => {
		api.intercept = () => ({ status: 500, body: {} });
		const result = await run([step('prepareBatch', {}, { onError: 'continueRegularOutput' })]);
		expect(result).toMatchObject({ output: [], secondOutput: [{ error: expect.any(String) }] });
	});
});

test('version 1 shows no field and asks for no credential of version 2', () => {
	const { description } = node;
	const shownIn = (typeVersion, parameters) =>
		[...description.properties, ...description.credentials]
			.filter((field) =>
				NodeHelpers.displayParameter(parameters, field, { typeVersion }, description),
			)
			.map(({ name }) => name);
	expect(shownIn(1, { operation: 'settle' })).toEqual([
		'notice',
		'operation',
		'runNode',
		'totalNode',
	]);
	expect(shownIn(2, { resource: 'run', operation: 'settle' })).toEqual([
		'resource',
		'operation',
		'tokenBillingLedgerApi',
	]);
});
