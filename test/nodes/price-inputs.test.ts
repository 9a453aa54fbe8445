import { ExportStripeRateCard } from '../../nodes/ExportStripeRateCard/ExportStripeRateCard.node';
import { runNode } from '../support/engine';
import { column, COST, run } from './compute-token-prices/support';

const pasted = (costText) => run({ source: 'text', costText }, [{}]);
const price = (client_price_per_1k, more = {}) => ({
	model_id: 'm',
	token_type: 'input',
	client_price_per_1k,
	...more,
});

describe('costs', () => {
	test('floating-point noise from a sheet neither tips a tie nor reaches a price', async () => {
		// 0.0725 × 2 is 0.145, which rounds up.
		const cost = { ...COST, input_cost_per_1k: 0.07249999999999998, output_cost_per_1k: 0.1 + 0.2 };
		expect(column((await run({ roundingIncrement: '0.01' }, [cost])).output)).toEqual([
			'0.15',
			'0.6',
		]);
		const unrounded = await run({ roundingIncrement: 'none' }, [cost]);
		expect(column(unrounded.output)).toEqual(['0.145', '0.6']);
	});

	test.each([
		'Input ($/1M),Output ($/1M),Cached input ($/1M)',
		'Input / MTok,Output / MTok,Cache reads / MTok',
		'Input (USD/1M tokens),Output (USD/1M tokens),Cached (USD/1M tokens)',
		'Input cost per 1M,Output cost per 1M,Cached input $/1M',
	])('the header %s gives costs per 1M', async (header) => {
		const { output } = await pasted(`Model,${header}\nm,160,240,20`);
		expect(column(output)).toEqual(['0.32', '0.48', '0.04']);
	});

	test('costs in cents are refused, and not taken for dollars', async () => {
		const { error } = await pasted('Model,Input cost (¢ per 1K),Output cost (¢ per 1K)\nm,16,24');
		expect(error.message).toContain('input_cost_cents_per_1k');
	});

	test('a cache column with no unit is pointed out', async () => {
		const { output } = await run({}, [{ ...COST, 'Cached input': 0.02 }]);
		expect(output[0].warnings).toEqual([expect.stringContaining('"cached_input" is not read')]);
	});

	test.each([
		['USD', '$', 0],
		['USD', 'US$', 0],
		['USD', 'R$', 1],
		['USD', 'CA$', 1],
		['CAD', 'C$', 0],
		['BRL', 'R$', 0],
	])('in %s, a cost marked %s has %i warnings', async (currency, sign, warnings) => {
		const { output } = await run({ currency }, [{ ...COST, input_cost_per_1k: `${sign}0.16` }]);
		expect(output[0].warnings).toHaveLength(warnings);
	});

	test('an own row named provider/model replaces the catalogue model', async () => {
		const own = { ...COST, model_id: 'openai/gpt-4o' };
		const { output } = await run({ catalogueModels: ['openai/gpt-4o'] }, [own]);
		expect(column(output)).toEqual(['0.32', '0.48']);
		expect(output[0].aliases.split(',')).toContain('gpt-4o');
	});

	test('two rows for a model that differ only in a mapped markup are both refused', async () => {
		const rows = [2, 3].map((markup) => ({ ...COST, markup }));
		const { error } = await run({ globalMarkup: '={{ $json.markup }}' }, rows);
		expect(error.message).toMatch(/2 of 2.*listed more than once/);
	});

	test('under a title, two columns of one name must still agree', async () => {
		const { error } = await run({}, [
			{ Costs: 'Model', col_2: 'Input cost per 1K', col_3: 'Input cost per 1K' },
			{ Costs: 'm', col_2: 0.16, col_3: 0.24 },
		]);
		expect(error.message).toContain('Two columns are named');
	});
});

describe('price rows', () => {
	const exported = (items) => runNode(new ExportStripeRateCard(), { items });

	test.each([
		['a blank row', [price(0.32, { row_number: 2 }), { row_number: 3, model_id: '' }]],
		[
			'the header again',
			[
				price(0.32),
				price('Client Price per 1K', { model_id: 'Model ID', token_type: 'Token Type' }),
			],
		],
		[
			'a title',
			[
				{ row_number: 2, Prices: 'Model ID', col_2: 'Token Type', col_3: 'Client Price per 1K' },
				{ row_number: 3, Prices: 'm', col_2: 'input', col_3: '$0,32' },
			],
		],
	])('from a sheet with %s give the clean rate card', async (_, items) => {
		const { output } = await exported(items);
		expect(output[0].rate_card_csv.split('\n').slice(1)).toEqual([
			'm,input,USD,0.3200,flat,,,AI Usage',
			'',
		]);
	});

	test.each([
		[price('0.32 EUR'), 'is not in USD'],
		[price('0,32 €'), 'is not in USD'],
		[price('$0.32', { currency: 'JPY' }), 'is not in JPY'],
	])('%j is not charged in another currency', async (row, message) => {
		expect((await exported([row])).error.message).toContain(message);
	});

	test('a sign that fits the currency column is accepted', async () => {
		const { output } = await exported([price('0,32 €', { currency: 'eur' })]);
		expect(output[0].rate_card_csv).toContain('m,input,EUR,0.3200');
	});
});

test.each(['output_tokens', 'output_1m', 'output', 'reasoning_1k', 'unit_1k'])(
	'a forecast does not leave out %s without a word',
	async (field) => {
		const { error } = await run(
			{ operation: 'forecast', source: 'node', pricesNode: 'Prices', usageSource: 'input' },
			[{ input_1k: 10, [field]: 5 }],
			{ earlier: { Prices: [price(1), price(2, { token_type: 'output' })] } },
		);
		expect(error.message).toContain(`${field} is "5", which would be left out`);
	},
);
