import { ComputeTokenPrices } from '../../nodes/ComputeTokenPrices/ComputeTokenPrices.node';
import { ExportStripeRateCard } from '../../nodes/ExportStripeRateCard/ExportStripeRateCard.node';
import { row, tiered } from '../lib/billing/rate-card/support';
import { runChain, runNode } from '../support/engine';
import { stripeClient, useSimulator } from '../support/simulator';

const simulator = useSimulator();
const node = new ExportStripeRateCard();
const HEADER =
	'model_id,token_type,currency,unit_amount_decimal,price_type,tier_start_1k,tier_end_1k,rate_card_name';
const ROWS = [row('m', 'input', '0.32'), row('m', 'output', '0.48')];

const exported = async (items, parameters = {}) =>
	(await runNode(node, { version: 1, items, parameters })).output[0];
const csvLines = ({ rate_card_csv }) => rate_card_csv.trimEnd().split('\n').slice(1);
const bodiesOf = ({ api_requests }, kind) =>
	api_requests.filter(({ object }) => object === kind).map(({ body }) => body);

const run = (operation, items = ROWS, { key = undefined, ...options } = {}) =>
	runNode(node, {
		version: 1,
		items,
		parameters: { operation, layout: 'meterPerPrice' },
		credential: simulator.credential(key),
		...options,
	});

describe('Export', () => {
	test('with nothing set, costs of 0.16 and 0.24 give both files and the API amounts', async () => {
		const cost = { model_id: 'm', input_cost_per_1k: 0.16, output_cost_per_1k: 0.24 };
		const { items, output } = await runChain([
			{ items: [cost] },
			{ node: new ComputeTokenPrices() },
			{ node, version: 1 },
		]);
		expect(output).toHaveLength(1);
		expect(output[0]).toMatchObject({
			rate_card_csv: `${HEADER}\nm,input,USD,0.3200,volume,0,,AI Usage\nm,output,USD,0.4800,volume,0,,AI Usage\n`,
			dimensions_csv: 'dimension_key,allowed_value\nmodel,m\ntoken_type,input\ntoken_type,output\n',
			example_meter_event: {
				event_name: 'ai_tokens',
				payload: { stripe_customer_id: 'cus_example', value: '1000', model: 'm' },
			},
		});
		expect(bodiesOf(output[0], 'rate').map((body) => body.unit_amount)).toEqual(['0.032', '0.048']);
		expect(items[0].pairedItem).toEqual([{ item: 0 }, { item: 1 }]);
		for (const name of ['rate_card', 'dimensions']) {
			const file = items[0].binary[`${name}_csv`];
			expect(file).toMatchObject({ fileName: `${name}.csv`, mimeType: 'text/csv' });
			expect(Buffer.from(file.data, 'base64').toString()).toBe(output[0][`${name}_csv`]);
		}
	});

	test.each([
		['USD', '0.32', '0.3200', '0.032'],
		['JPY', '48', '48.0000', '0.048'],
		['KWD', '0.098', '0.0980', '0.098'],
		['USD', '0.00000003', '0.00000003', '0.000000003'],
	])('%s %s per 1K is %s in the CSV and %s in the API', async (currency, price, csv, api) => {
		const json = await exported([row('m', 'input', price, { currency })], {
			layout: 'meterPerPrice',
		});
		expect(csvLines(json)).toEqual([`m,input,${currency},${csv},flat,,,AI Usage`]);
		expect(bodiesOf(json, 'price')).toMatchObject([
			{ currency: currency.toLowerCase(), unit_amount_decimal: api },
		]);
	});

	test('tiers are in thousands in the CSV, and in tokens in the API', async () => {
		const rows = tiered('m', 'input', 'graduated', 1000, ['0.32', '0.29']);
		const json = await exported(rows, { layout: 'meterPerPrice' });
		expect(csvLines(json)).toEqual([
			'm,input,USD,0.3200,graduated,0,1000,AI Usage',
			'm,input,USD,0.2900,graduated,1000,,AI Usage',
		]);
		expect(bodiesOf(json, 'price')[0].tiers).toEqual([
			{ up_to: 1_000_000, unit_amount_decimal: '0.032' },
			{ up_to: 'inf', unit_amount_decimal: '0.029' },
		]);
	});

	test('a formula stays text in both files, and stays the name in the API', async () => {
		const json = await exported([row('=1+1', 'input', '1')], { options: { rateCardName: '@a,b' } });
		expect(csvLines(json)).toEqual([`"'=1+1",input,USD,1.0000,flat,,,"'@a,b"`]);
		expect(json.dimensions_csv).toContain(`\nmodel,"'=1+1"\n`);
		expect(bodiesOf(json, 'metered_item')[0].meter_segment_conditions[0].value).toBe('=1+1');
	});

	test('the event name and payload keys reach the file, the meter and the event', async () => {
		const options = { eventName: 'llm', modelKey: 'engine', customerKey: 'who', valueKey: 'n' };
		const json = await exported(ROWS, { options });
		expect(json.dimensions_csv).toContain('\nengine,m\n');
		expect(bodiesOf(json, 'meter')).toMatchObject([
			{ event_name: 'llm', dimension_payload_keys: ['engine', 'token_type'] },
		]);
		expect(json.example_meter_event.payload).toEqual({
			who: 'cus_example',
			n: '1000',
			engine: 'm',
			token_type: 'input',
		});
	});

	test.each([
		['meterPerPrice', 1000],
		['spendMeter', 320_000_000],
	])("Stripe's own client can send the %s bodies and the example event", async (layout, value) => {
		const json = await exported(ROWS, { layout });
		const stripe = stripeClient(simulator);
		const meters = new Map();
		for (const { object, key, method, path, body } of json.api_requests) {
			if (object === 'price') body.recurring.meter = meters.get(key);
			const { id } = await stripe.rawRequest(method, path, body);
			if (object === 'meter') meters.set(key, id);
		}
		simulator.addCustomer('cus_example');
		await stripe.v2.billing.meterEvents.create(json.example_meter_event);
		expect(simulator.totals(['customer'])).toEqual({ cus_example: value });
		const { output } = await run('plan', ROWS, { parameters: { operation: 'plan', layout } });
		expect(output[0].counts).toMatchObject({ create: 0, replace: 0, conflict: 0 });
	});

	test('fields can be mapped or typed in', async () => {
		const priceFields = {
			model: '={{ $json.name }}',
			price: '={{ $json.eur }}',
			rateClass: 'output',
			currency: 'eur',
		};
		const items = [
			{ name: 'a', eur: 0.5 },
			{ name: 'b', eur: 2 },
		];
		expect(csvLines(await exported(items, { priceFields }))).toEqual([
			'a,output,EUR,0.5000,flat,,,AI Usage',
			'b,output,EUR,2.0000,flat,,,AI Usage',
		]);
	});

	test('a table over a limit gives the files and a warning, and no requests', async () => {
		const items = [row('a.b', 'input', '1'), row('a-b', 'input', '1')];
		const { output, hints } = await runNode(node, {
			items,
			parameters: { layout: 'meterPerPrice' },
		});
		expect(csvLines(output[0])).toHaveLength(2);
		expect(output[0].api_requests).toEqual([]);
		expect(hints).toEqual([expect.stringContaining('would share the event name')]);
	});

	test.each([
		[[{}], 'There are no prices'],
		[[ROWS[0], row('m', 'output', 'abc')], 'Price row 2: client_price_per_1k is "abc"'],
		[[ROWS[0], row('m', 'input', '1')], 'client_price_per_1k is both "0.32" and "1"'],
		[[ROWS[0], { error: 'an earlier node failed' }], 'Price row 2: It has no client_price_per_1k'],
	])('%j fails the whole card', async (items, message) => {
		expect((await runNode(node, { items })).error.message).toContain(message);
	});
});

describe('Plan and Apply', () => {
	const writes = () => simulator.requests.filter(({ method }) => method !== 'GET');

	async function subscribe(customer) {
		simulator.addCustomer(customer);
		const stripe = stripeClient(simulator);
		const prices = simulator.account.prices.all().filter(({ lookup_key }) => lookup_key);
		const items = prices.map(({ id }) => ({ price: id }));
		return await stripe.subscriptions.create({ customer, items });
	}

	test('Export, Plan and Apply chain with no mapping', async () => {
		const step = (operation) => ({ node, parameters: { operation, layout: 'meterPerPrice' } });
		const { output, hints } = await runChain(
			[{ items: ROWS }, step('export'), step('plan'), step('apply')],
			{ credential: simulator.credential() },
		);
		expect(output).toMatchObject([
			{ applied: true, counts: { create: 6, keep: 0 }, subscriptions_to_move: [] },
		]);
		expect(hints).toEqual([]);
		expect(JSON.parse(output[0].price_table[0].meter).layout).toBe('meterPerPrice');
		expect(simulator.account.prices.all()).toMatchObject([
			{ lookup_key: 'ai_tokens_m_output', unit_amount_decimal: '0.048' },
			{ lookup_key: 'ai_tokens_m_input', unit_amount_decimal: '0.032' },
		]);
	});

	test('catalogue models with their special rates apply, and the next plan keeps them', async () => {
		const catalogueModels = ['anthropic/claude-sonnet-4-5', 'openai/gpt-4o-mini'];
		const { output: rows } = await runNode(new ComputeTokenPrices(), {
			parameters: { source: 'catalogue', catalogueModels },
		});
		expect(rows.map(({ token_type }) => token_type)).toContain('cache_write_1h');
		const { output } = await run('apply', rows);
		expect(simulator.account.prices.all()).toHaveLength(rows.length);
		const again = await run('plan', output[0].price_table);
		expect(again.output[0].counts).toMatchObject({ keep: 3 * rows.length, create: 0, replace: 0 });
	});

	test('Plan shows a conflict, and Apply refuses it', async () => {
		simulator.addMeter('ai_tokens_m_input', { default_aggregation: { formula: 'last' } });
		const { output, hints } = await run('plan');
		expect(output[0]).toMatchObject({ applied: false, counts: { conflict: 1, create: 5 } });
		expect(hints).toEqual([expect.stringContaining('cannot be used')]);
		expect((await run('apply')).error.message).toContain('Nothing was changed in Stripe');
		expect(writes()).toEqual([]);
	});

	test('a limit stops Apply before any call', async () => {
		const { error } = await run('apply', [...ROWS, row('z', 'input', '0.1234567890123')]);
		expect(error.message).toContain('12 decimals');
		expect(simulator.requests).toEqual([]);
	});

	test('a subscription on an old price is named, on every run until it moves', async () => {
		const { output } = await run('apply');
		const oldPrice = output[0].changes.find(({ object }) => object === 'price').id;
		const { id } = await subscribe('cus_early');
		const dearer = [row('m', 'input', '0.4'), ROWS[1]];
		const expected = [
			{
				subscription: id,
				stripe_customer_id: 'cus_early',
				old_prices: [oldPrice],
				missing_prices: [],
			},
		];
		expect((await run('plan', dearer)).output[0].subscriptions_to_move).toEqual(expected);
		expect((await run('apply', dearer)).output[0].subscriptions_to_move).toEqual(expected);
		await subscribe('cus_late');
		simulator.configure({ maxPageSize: 1 });
		const again = await run('apply', dearer);
		expect(again.output[0].subscriptions_to_move).toEqual(expected);
		expect(again.hints).toEqual([expect.stringContaining('need moving')]);
	});

	test('a subscription that lacks a new model is named', async () => {
		await run('apply');
		await subscribe('cus_early');
		const { output, hints } = await run('apply', [...ROWS, row('new', 'input', '1')]);
		expect(output[0].subscriptions_to_move).toMatchObject([
			{ old_prices: [], missing_prices: ['ai_tokens_new_input'] },
		]);
		expect(hints).toContainEqual(expect.stringContaining('does not invoice'));
	});

	test('a subscription with more items than Stripe embeds is read in full', async () => {
		const rows = Array.from({ length: 22 }, (_, n) => row(`m${n}`, 'input', '1'));
		await run('apply', rows);
		await subscribe('cus_many');
		const { output, hints } = await run('plan', rows);
		expect(output[0].subscriptions_to_move).toEqual([]);
		expect(hints).toEqual([expect.stringContaining('flexible billing mode')]);
		const parameters = {
			operation: 'apply',
			layout: 'meterPerPrice',
			options: { billingMode: 'classic' },
		};
		expect((await run('apply', rows, { parameters })).error.message).toContain('holds 20 items');
	});

	test('a key that may not read subscriptions applies, and says what it could not check', async () => {
		const key = simulator.createKey({ without: ['subscriptions'] });
		const { output } = await run('apply', ROWS, { key });
		expect(output[0]).toMatchObject({ applied: true, subscriptions_to_move: null });
		expect(output[0].warnings).toEqual([expect.stringContaining('"Subscriptions: Read"')]);
	});

	test('a failure goes to the error output, with no table to store and no key', async () => {
		const key = simulator.createKey({ without: ['prices'] });
		const result = await run('apply', ROWS, { key, onError: 'continueErrorOutput' });
		expect(result.output).toEqual([]);
		expect(result.secondOutput[0].error).toContain('Prices: Read');
		expect(JSON.stringify(result)).not.toMatch(/price_table|rk_live/);
	});
});
