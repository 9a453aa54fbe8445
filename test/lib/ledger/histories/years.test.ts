import { restartRandomness } from './support/repeatable';
import { Year } from './support/year';

const HISTORIES = Number(process.env.HISTORIES ?? 2);
const FIRST_SEED = Number(process.env.SEED ?? 1);
const SEEDS = Array.from({ length: HISTORIES }, (_, index) => FIRST_SEED + index);

const met = new Set<string>();

test.each(SEEDS.map((seed) => [seed, seed % 2 ? 'spendMeter' : 'meterPerPrice']))(
	'in year %i, under %s, all that is owed is on a finalised invoice or rightly held',
	async (seed: number, layout: string) => {
		restartRandomness(seed);
		const year = new Year(layout, seed);
		await year.live();
		const faults = await year.close();
		if (process.env.TRACE) console.log(year.log.join('\n'));
		for (const what of year.met) met.add(what);
		expect(faults).toEqual([]);
	},
	300_000,
);

test('a seed repeats to the last request, so a failure can be replayed', async () => {
	const live = async () => {
		restartRandomness(4);
		const year = new Year('meterPerPrice', 4);
		await year.live(20);
		const { requests } = year.company.simulator;
		return [year.log, requests.map(({ path, params, status }) => [path, params, status])];
	};
	const first = await live();
	expect(first[1].length).toBeGreaterThan(100);
	expect(await live()).toEqual(first);
});

const COMMON = [
	...['late upload', 'repeat', 'price change', 'new model', 'sign-up', 'overlap'],
	...['stall at store', 'held as no_price', 'status 0', 'status 429', 'status 500'],
];

const RARE = [
	...[
		'grown bucket',
		'grown held bucket',
		'void',
		'void of hours',
		'correction',
		'conflict',
		'cancelled event',
	],
	...['voided invoice', 'retired model', 'sign-up in Stripe', 'trial', 'second subscription'],
	...[
		'new subscription',
		'new allowance',
		'new fee',
		'new plan',
		'new layout',
		'trial cut short',
		'failed sign-up',
	],
	...['that drops usage', 'with an invoice', 'at period end', 'in the portal', 'on a date'].map(
		(how) => `cancellation ${how}`,
	),
	...['stored', 'read', 'write', 'reply'].flatMap((at) => [`crash at ${at}`, `stall at ${at}`]),
	...[
		'crash at store',
		'crash in the intake',
		'store error',
		'interrupted write',
		'outage',
		'revoked key',
		'status 401',
	],
	...['no_subscription', 'two_subscriptions', 'no_customer', 'in_doubt'].map(
		(cause) => `held as ${cause}`,
	),
];

// A history that never reaches a fault shows nothing about it.
(HISTORIES > 1 ? test : test.skip)('the years meet the events and faults that they are for', () => {
	const kinds = HISTORIES < 20 ? COMMON : [...COMMON, ...RARE];
	expect(kinds.filter((kind) => !met.has(kind))).toEqual([]);
});
