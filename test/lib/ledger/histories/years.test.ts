import './support/plain-pages';
import { Year } from './support/year';

const HISTORIES = Number(process.env.HISTORIES ?? 2);
const FIRST_SEED = Number(process.env.SEED ?? 1);
const SEEDS = Array.from({ length: HISTORIES }, (_, index) => FIRST_SEED + index);

const met = new Set<string>();

test.each(SEEDS.map((seed) => [seed, seed % 2 ? 'spendMeter' : 'meterPerPrice']))(
	'in year %i, under %s, all that is owed is on a finalised invoice or rightly held',
	async (seed: number, layout: string) => {
		const year = new Year(layout, seed);
		await year.live();
		const faults = await year.close();
		if (process.env.TRACE) console.log(year.log.join('\n'));
		for (const what of year.met) met.add(what);
		expect(faults).toEqual([]);
	},
	300_000,
);

// A history that never reaches a fault shows nothing about it. A few other seeds may miss one.
const isBroad = HISTORIES >= 20 || !(process.env.HISTORIES || process.env.SEED);

(isBroad ? test : test.skip)('the years meet every kind of event and fault', () => {
	const kinds = [
		...['late upload', 'repeat', 'grown bucket', 'void', 'void of hours', 'correction', 'conflict'],
		...['price change', 'new model', 'retired model', 'sign-up', 'sign-up in Stripe', 'trial'],
		...['new subscription', 'new allowance', 'new fee', 'second subscription', 'cancelled event'],
		...['that drops usage', 'with an invoice', 'at period end', 'in the portal', 'on a date'].map(
			(how) => `cancellation ${how}`,
		),
		...['store', 'stored', 'request', 'reply'].flatMap((at) => [
			`crash at ${at}`,
			`stall at ${at}`,
		]),
		...['crash in the intake', 'store error', 'overlap', 'outage', 'revoked key'],
		...[0, 401, 429, 500].map((status) => `status ${status}`),
		...['no_price', 'no_subscription', 'no_customer', 'in_doubt'].map(
			(cause) => `held as ${cause}`,
		),
	];
	expect(kinds.filter((kind) => !met.has(kind))).toEqual([]);
});
