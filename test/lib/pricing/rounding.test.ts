import fc from 'fast-check';
import { Decimal } from '../../../lib/decimal';
import { INCREMENTS, parseIncrement, roundPrice } from '../../../lib/pricing/rounding';

const round = (exact, cost, increment, guard = 'refine') =>
	roundPrice(new Decimal(exact), [new Decimal(cost)], {
		increment: parseIncrement(increment),
		guard,
	});

test.each([
	['0.325', '0.1', '0.01', '0.33', /^$/],
	['1.005', '0.1', '0.01', '1.01', /^$/],
	['0.325', '0.1', '0.05', '0.35', /^$/],
	['0.32', '0.1', 0.1, '0.3', /^$/],
	['0.3256789', '0.1', 'none', '0.3256789', /^$/],
	['0.005', '0.0025', '0.01', '0.01', /over 10%/],
	['0.0003', '0.00015', '0.01', '0.0003', /free, so the finer 0.0003/],
	['0.00125', '0.0006', '0.10', '0.0013', /finer/],
	['0.0144', '0.012', '0.01', '0.014', /below cost, so the finer/],
	['0.0124', '0.0124', '0.01', '0.0124', /finer/],
	['0.00000002', '0.00000001', '0.01', '0.00000002', /finer/],
	['0.102', '0.2', '0.01', '0.1', /^$/],
	['0', '0.2', '0.01', '0', /^$/],
])('%s at a cost of %s rounds by %s to %s', (exact, cost, increment, price, warning) => {
	const result = round(exact, cost, increment);
	expect(result.price.toFixed()).toBe(price);
	expect(result.warning ?? '').toMatch(warning);
});

test('giving tokens away can be stopped, or allowed with a warning', () => {
	expect(() => round('0.0003', '0.00015', '0.01', 'stop')).toThrow('which is free');
	const allowed = round('0.0003', '0.00015', '0.01', 'allow');
	expect([allowed.price.toFixed(), allowed.warning]).toEqual([
		'0',
		expect.stringContaining('free'),
	]);
});

test('an increment that is not offered is refused', () => {
	expect(() => parseIncrement('0.02')).toThrow('not offered');
});

test('with a markup of at least 1, no increment takes a price below cost', () => {
	const costs = fc.tuple(fc.integer({ min: 1, max: 999 }), fc.integer({ min: 1, max: 10 }));
	fc.assert(
		fc.property(
			costs,
			fc.integer({ min: 100, max: 300 }),
			fc.constantFrom(...INCREMENTS),
			([digits, shift], percent, increment) => {
				const cost = new Decimal(`${digits}e-${shift}`);
				expect(round(cost.times(percent).div(100), cost, increment).price.gte(cost)).toBe(true);
			},
		),
		{ numRuns: 1000 },
	);
});
