import { INBOX, RECEIPTS, SEEN, type Table } from '../../lib/ledger/format-1/tables';
import { DAY_MS, toIso } from '../../lib/time';
import { startQueueMode } from '../n8n/queue-mode';
import { Stack } from '../n8n/stack';
import { type Benchmark, type Figure, peakMegabytes, seconds } from './harness';
import { hourlyLoad, startStripe } from './hourly-load';

type Result = Awaited<ReturnType<Awaited<ReturnType<typeof hourlyLoad>>>>;

const show = ({ runMs, events, intakeMs }: Result) =>
	`${seconds(runMs)}, ${events} events (intake: ${seconds(intakeMs)})`;

/** Within this, two runs count as taking the same time. */
const NOISE = 1.25;

export const hourly: Benchmark = async () => {
	const simulator = await startStripe();
	const stack = await Stack.start(simulator.credential());
	try {
		const load = await hourlyLoad(stack, simulator);
		const { main, tables } = stack.n8n;
		// Each run has a new process, so that none inherits the heap of a larger one.
		const restart = () => main.kill().then(() => main.start());
		const bill = (records: number) => restart().then(() => load(records));
		const first = await bill(100_000);
		const megabytes = peakMegabytes(main.pid);
		await restart();
		const bytes = await tables.bytes();
		const each = ({ name }: Table, count: number) => Math.round((bytes.get(name) ?? NaN) / count);
		const large = await bill(1_000_000);
		const largeMegabytes = peakMegabytes(main.pid);
		const sameDay = await bill(100_000);
		// n8n's clock cannot be moved, so the history is made older.
		for (const { id } of await tables.rows(SEEN)) {
			await tables.update(SEEN, { id }, { seen_at: toIso(Date.now() - 3 * DAY_MS) });
		}
		const later = await bill(100_000);
		const beside = (name: string, result: Result, limit: number): Figure => ({
			name,
			value: `${show(result)}, ${(result.runMs / first.runMs).toFixed(2)} times the first`,
			target: { text: `at most ${limit} times`, holds: result.runMs <= limit * first.runMs },
		});
		return [
			{
				name: 'Hourly run, 100,000 records',
				value: show(first),
				target: { text: 'under 60 s', holds: first.runMs < 60_000 },
			},
			{
				name: '  peak memory of n8n',
				value: `${megabytes} MB`,
				target: { text: 'below 1,500 MB', holds: megabytes < 1500 },
			},
			{
				name: '  bytes stored',
				value: `${each(INBOX, 100_000)} a record, ${each(SEEN, 100_000)} an id, ${each(RECEIPTS, first.events)} a receipt`,
			},
			beside('Hourly run, 1,000,000 records', large, 12),
			{ name: '  peak memory of n8n', value: `${largeMegabytes} MB` },
			beside('100,000 more, after 1.1 million on the same day', sameDay, NOISE),
			beside('100,000 more, after 1.2 million on earlier days', later, NOISE),
		];
	} finally {
		await stack.n8n.stop();
		await simulator.stop();
	}
};

export const postgres: Benchmark = async () => {
	const simulator = await startStripe();
	const { stack, workers, stop } = await startQueueMode(simulator.credential());
	try {
		const bill = await hourlyLoad(stack, simulator, 'postgres/');
		const first = await bill(100_000);
		const large = await bill(1_000_000);
		const megabytes = Math.max(...workers.map(({ pid }) => peakMegabytes(pid)));
		return [
			{ name: 'PostgreSQL and two workers, 100,000 records', value: show(first) },
			{ name: 'PostgreSQL and two workers, 1,000,000 records', value: show(large) },
			{ name: '  peak memory of a worker', value: `${megabytes} MB` },
			{ name: '100,000 more, after 1.1 million', value: show(await bill(100_000)) },
		];
	} finally {
		await stop();
		await simulator.stop();
	}
};
