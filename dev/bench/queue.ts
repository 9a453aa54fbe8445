import { setTimeout as sleep } from 'node:timers/promises';
import { waitFor } from '../n8n/command';
import { startQueueMode } from '../n8n/queue-mode';
import { type Benchmark, peakMegabytes, seconds } from './harness';
import { current, HOURLY_TRIGGER, release01, setUp, startStripe } from './load';

const RECORDS = 1_000_000;
const KILL_AFTER_MS = 8000;
const TARGET_MS = 60_000;

/** A million records on PostgreSQL and Redis with two workers. Only today's run loses a worker. */
export const queue: Benchmark = async () => {
	const simulator = await startStripe();
	const { stack, workers, stop } = await startQueueMode(simulator.credential());
	const restartWorkers = () =>
		Promise.all(workers.map((one) => one.kill().then(() => one.start())));
	const peak = (of = workers) =>
		`${Math.max(...of.map(({ pid }) => peakMegabytes(pid))).toLocaleString('en')} MB`;
	try {
		const old = await (await setUp(stack, simulator, release01('postgres/'))).bill(RECORDS);
		const oldPeak = peak();
		await restartWorkers();

		const { workflow, load, run } = await setUp(stack, simulator, current());
		const intakeMs = await load.send(stack, RECORDS);
		const started = performance.now();
		const execution = await stack.n8n.api.start(workflow, HOURLY_TRIGGER);
		const busy = await waitFor('a worker to take the run', () =>
			workers.find(({ log }) => log.includes(`started execution ${execution} `)),
		);
		await sleep(KILL_AFTER_MS);
		if (busy.log.includes(`finished execution ${execution} `))
			throw new Error('The run ended before the kill');
		await busy.kill();
		await run();
		const ms = performance.now() - started;
		await load.check(simulator);
		return [
			{
				name: `Queue mode, 1,000,000 records. Today's worker is killed after ${KILL_AFTER_MS / 1000} s, and a second run ends the work`,
				baseline: seconds(old.runMs),
				value: seconds(ms),
				target: { text: `under ${TARGET_MS / 1000} s`, holds: ms < TARGET_MS },
			},
			{
				name: 'Their intake, 5,000 to a call',
				baseline: seconds(old.intakeMs),
				value: seconds(intakeMs),
			},
			{
				name: 'Peak memory of a worker',
				baseline: oldPeak,
				value: peak(workers.filter((one) => one !== busy)),
			},
		];
	} finally {
		await stop();
		await simulator.stop();
	}
};
