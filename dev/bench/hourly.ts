import { Stack } from '../n8n/stack';
import { type Benchmark, type Figure, peakMegabytes, seconds } from './harness';
import { current, type Release, release01, setUp, type Simulator, startStripe } from './load';

/** Each release has an n8n of its own, so that neither inherits the other's heap. */
async function measure(simulator: Simulator, release: Release, sizes: number[]) {
	const stack = await Stack.start(simulator.credential());
	try {
		const { bill } = await setUp(stack, simulator, release);
		// The peak is then that of the intake and the run, and not of setting up.
		await stack.n8n.main.kill();
		await stack.n8n.main.start();
		const idleMegabytes = peakMegabytes(stack.n8n.main.pid);
		const results = [];
		for (const records of sizes) {
			const result = await bill(records);
			results.push({ ...result, idleMegabytes, megabytes: peakMegabytes(stack.n8n.main.pid) });
		}
		return results;
	} finally {
		await stack.n8n.stop();
	}
}

type Result = Awaited<ReturnType<typeof measure>>[number];

const runOf = ({ runMs, events }: Result) =>
	`${seconds(runMs)}, ${events.toLocaleString('en')} events`;
const megabytes = (count: number) => `${count.toLocaleString('en')} MB`;

function figures(records: string, old: Result, own: Result, maxMegabytes: number): Figure[] {
	return [
		{ name: `Hourly run of ${records} records`, baseline: runOf(old), value: runOf(own) },
		{
			name: 'Their intake, 5,000 to a call',
			baseline: seconds(old.intakeMs),
			value: seconds(own.intakeMs),
		},
		{
			name: 'Peak memory of n8n',
			baseline: megabytes(old.megabytes),
			value: megabytes(own.megabytes),
			target: { text: `below ${megabytes(maxMegabytes)}`, holds: own.megabytes < maxMegabytes },
		},
	];
}

async function compare(work: (simulator: Simulator) => Promise<Figure[]>): Promise<Figure[]> {
	const simulator = await startStripe();
	return await work(simulator).finally(simulator.stop);
}

/** Each release as it is shipped, and then today's in the layout that 0.1 shipped with. */
export const hourly: Benchmark = () =>
	compare(async (simulator) => {
		const [old] = await measure(simulator, release01(), [100_000]);
		const [own] = await measure(simulator, current(), [100_000]);
		const [itemised] = await measure(simulator, current({ layout: 'meterPerPrice' }), [100_000]);
		const [run, ...others] = figures('100,000', old!, own!, 1000);
		return [
			{ ...run!, target: { text: 'no longer than 0.1', holds: own!.runMs <= old!.runMs } },
			...others,
			{
				name: 'Peak memory before any usage',
				baseline: megabytes(old!.idleMegabytes),
				value: megabytes(own!.idleMegabytes),
			},
			{
				name: 'The same run under Meter per Price',
				baseline: runOf(old!),
				value: runOf(itemised!),
			},
		];
	});

export const million: Benchmark = () =>
	compare(async (simulator) => {
		const [old, oldNext] = await measure(simulator, release01(), [1_000_000, 100_000]);
		const [own, ownNext] = await measure(simulator, current(), [1_000_000, 100_000]);
		return [
			...figures('1,000,000', old!, own!, 1500),
			{ name: 'The next run, of 100,000 more', baseline: runOf(oldNext!), value: runOf(ownNext!) },
		];
	});
