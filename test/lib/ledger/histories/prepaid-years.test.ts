import { restartRandomness } from './support/repeatable';
import { PrepaidYear } from './support/prepaid-year';

const HISTORIES = Number(process.env.HISTORIES ?? 2);
const FIRST_SEED = Number(process.env.SEED ?? 1);
const SEEDS = Array.from({ length: HISTORIES }, (_, index) => FIRST_SEED + index);

const met = new Set<string>();

test.each(SEEDS.map((seed) => [seed, seed % 2 ? 'spendMeter' : 'meterPerPrice']))(
	'in prepaid year %i, under %s, each balance is what was paid less what was used',
	async (seed: number, layout: string) => {
		restartRandomness(seed);
		const year = new PrepaidYear(layout, seed);
		await year.live();
		const faults = await year.close();
		if (process.env.TRACE) console.log(year.log.join('\n'));
		for (const what of year.met) met.add(what);
		expect(faults).toEqual([]);
	},
	300_000,
);

(process.env.SEED ? test.skip : test)('the years meet top-ups, refunds and holds', () => {
	const kinds = ['top-up', 'refund', 'dispute', 'hold', 'void', 'agreement with Stripe'];
	expect(kinds.filter((kind) => !met.has(kind))).toEqual([]);
});
