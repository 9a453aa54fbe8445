import Decimal from 'decimal.js';
import { CATALOGUE } from '../../../lib/pricing/catalogue';
import { countsTokens } from '../../../lib/usage/rate-class';
import { column, COST, run } from './support';

const Exact = Decimal.clone({ precision: 60 });

test('by default, every catalogue model sells at twice its cost', async () => {
	const catalogueModels = CATALOGUE.models.map(({ provider, id }) => `${provider}/${id}`);
	const { output, error } = await run({ source: 'catalogue', catalogueModels });
	expect(error).toBeUndefined();
	expect(output.length).toBeGreaterThan(3 * catalogueModels.length);
	const wrong = output.filter(
		(row) => !new Exact(row.cost_per_1k).times(2).eq(row.client_price_per_1k),
	);
	expect(wrong).toEqual([]);
});

const costs = [
	...new Set(
		CATALOGUE.models.flatMap(({ periods }) =>
			periods.flatMap(({ costsPer1k }) =>
				Object.entries(costsPer1k).flatMap(([type, cost]) => (countsTokens(type) ? cost : [])),
			),
		),
	),
];
const rows = costs.map((cost, index) => ({
	model_id: `embed-${index}`,
	input_cost_per_1k: cost,
	currency: 'USD',
}));

test.each([
	['USD', '1', 100],
	['EUR', '0.923456789', 100],
	['JPY', '151.23456', 1],
	['KWD', '0.3071234', 1000],
])(
	'a markup of 2 stays 2 on every catalogue token cost, in %s, within 12 decimals of a minor unit',
	async (currency, exchangeRate, minorUnits) => {
		const { output } = await run({ currency, options: { exchangeRate } }, rows);
		expect(output.length).toBe(costs.length);
		const wrong = output.filter((row, index) => {
			const price = new Exact(row.client_price_per_1k);
			const markup = price.div(exchangeRate).div(costs[index]);
			return (
				!price.eq(new Exact(row.cost_per_1k).times(2)) ||
				markup.minus(2).abs().gt('0.00001') ||
				price.times(minorUnits).div(1000).dp() > 12 ||
				row.warnings.length > 0
			);
		});
		expect(wrong).toEqual([]);
	},
);

test('a cost too small for Stripe is not given away', async () => {
	const { output } = await run({ globalMarkup: 1 }, [{ ...COST, input_cost_per_1k: '1e-14' }]);
	expect(column(output)[0]).toBe('0.00000000001');
});

test('version 1 still rounds to 0.01', async () => {
	const cost = { model_id: 'm', input_cost_per_1m: 3, output_cost_per_1m: 12.5 };
	expect(column((await run({}, [cost], { version: 1 })).output)).toEqual(['0.01', '0.03']);
	expect(column((await run({}, [cost])).output)).toEqual(['0.006', '0.025']);
});
