import { attempt, explain } from '../../../../lib/errors';
import { checkLimits } from '../../../../lib/billing/rate-card/limits';
import { cardOf, row, tiered } from './support';

const check = (rows, layout = 'meterPerPrice', mode = 'flexible') => {
	const result = attempt(() => checkLimits(cardOf(rows, layout), mode));
	return Array.isArray(result) ? result : explain(result);
};

const table = (models, types = ['input']) =>
	Array.from({ length: models }, (_, n) => types.map((type) => row(`m${n}`, type, '1'))).flat();

describe('subscription items', () => {
	test('20 prices fit either mode, and 21 to 100 need flexible mode', () => {
		expect(check(table(20), 'meterPerPrice', 'classic')).toEqual([]);
		expect(check(table(21))).toEqual([expect.stringContaining('must be in flexible')]);
		expect(check(table(100))).toHaveLength(1);
		expect(check(table(21), 'meterPerPrice', 'classic')).toMatch(
			/21 prices.*holds 20 items\. Use flexible billing mode/,
		);
	});

	test('over 100 is refused with the ways out', () => {
		expect(check(table(101))).toMatch(/101 prices.*holds 100.*Spend Meter.*fewer models/);
		expect(check(table(30, ['input', 'output', 'input_batch', 'output_long']))).toContain(
			'without any there are 60 prices',
		);
	});

	test('the other layouts take more', () => {
		expect(check(table(101), 'spendMeter', 'classic')).toEqual([]);
		expect(check(table(101), 'sharedMeter')).toEqual([expect.stringContaining('100 pairs')]);
	});
});

test('an event name may have 100 characters', () => {
	const model = 'm'.repeat(100 - 'ai_tokens__input'.length);
	expect(check([row(model, 'input', '1')])).toEqual([]);
	expect(check([row(`${model}m`, 'input', '1')])).toContain("101 characters, over Stripe's 100");
});

test('a lookup key may have 200 characters', () => {
	const model = 'm'.repeat(200 - 'ai_tokens::input'.length);
	expect(check([row(model, 'input', '1')], 'sharedMeter')).toEqual([]);
	expect(check([row(`${model}m`, 'input', '1')], 'sharedMeter')).toContain('201 characters');
});

test.each([
	['USD', 11],
	['JPY', 9],
	['KWD', 12],
])('12 decimals of a minor unit in %s are %i decimals per 1K', (currency, decimals) => {
	const rows = (n) => [row('m', 'input', `0.${'1'.repeat(n)}`, { currency })];
	expect(check(rows(decimals))).toEqual([]);
	expect(check(rows(decimals + 1))).toMatch(
		new RegExp(`"m input tokens".*12 decimals.*at most ${decimals} decimals`),
	);
	expect(check(rows(decimals + 1), 'spendMeter')).toEqual([]);
});

test.each([
	[['gpt-4.1', 'input', 'GPT 4-1', 'input'], 'ai_tokens_gpt_4_1_input'],
	[['通义', 'input', '文心', 'input'], 'ai_tokens__input'],
])('%j share one event name', ([a, aType, b, bType], eventName) => {
	const rows = [row(a, aType, '1'), row(b, bType, '2')];
	expect(check(rows)).toContain(
		`"${a} ${aType} tokens" and "${b} ${bType} tokens" would share the event name "${eventName}"`,
	);
	expect(check(rows, 'sharedMeter')).toEqual([]);
});

test('the spend meter refuses tiers', () => {
	expect(check(tiered('m', 'input', 'volume', 5, ['2', '1']), 'spendMeter')).toMatch(
		/input price of "m" has tiers.*Meter per Price/,
	);
});
