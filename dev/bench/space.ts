// What one hour's usage takes in SQLite, times how long each part of it is kept.
import { randomUUID } from 'node:crypto';
import { INBOX, RECEIPTS, SEEN } from '../../lib/ledger/format-1/tables';
import { deliver } from '../../lib/ledger/inbox';
import { MIB, openLedger } from '../../lib/ledger/ledger';
import {
	HISTORY_RETENTION_MS,
	MIN_RECORD_RETENTION_MS,
	RETENTION_MS,
} from '../../lib/ledger/limits';
import { readIntake } from '../../lib/release-0.1/ledger/intake';
import { DAY_MS, HOUR_MS } from '../../lib/time';
import { readUsage } from '../../lib/usage/read';
import { Stack } from '../n8n/stack';
import type { Benchmark, Figure } from './harness';
import {
	current,
	CUSTOMERS,
	type Load,
	release01,
	setUp,
	type Simulator,
	startStripe,
} from './load';

const RECORDS = 6000;
/** Each customer uses two models, for input and output. Release 0.1 makes a receipt of each. */
const LINES = CUSTOMERS.length * 4;
const SPACE_BYTES = 200 * MIB;
const MIN_RATIO = 3;

const KEPT_HOURS = RETENTION_MS / HOUR_MS;
const RECORD_HOURS = MIN_RECORD_RETENTION_MS / HOUR_MS;
const KEPT_DAYS = HISTORY_RETENTION_MS / DAY_MS;

/** The bytes that a steady load of one an hour comes to. */
interface Steady {
	record: number;
	line: number;
}

/** Each gets a row of its own, as from a call of its own. The rows are inserted together to save time. */
const singly = async (load: Load) =>
	(await readUsage(load.records(RECORDS), { now: Date.now() })).usage;

async function ofRelease01(stack: Stack, simulator: Simulator): Promise<Steady> {
	const { load, run } = await setUp(stack, simulator, release01());
	const rows = (await singly(load)).flatMap(
		(usage) => readIntake([{ ...usage }], randomUUID(), Date.now()).rows,
	);
	await stack.store().insert(INBOX, rows);
	await run();
	await load.check(simulator);
	const bytes = await stack.n8n.tables.bytes();
	const of = ({ name }: { name: string }) => bytes.get(name) ?? NaN;
	return {
		record: (of(INBOX) * RECORD_HOURS + of(SEEN) * KEPT_HOURS) / RECORDS,
		line: (of(RECEIPTS) * KEPT_HOURS) / LINES,
	};
}

async function ofCurrent(stack: Stack, simulator: Simulator, layout: string): Promise<Steady> {
	const { load, run } = await setUp(stack, simulator, current({ layout }));
	const ledger = openLedger(stack.store());
	const { inbox, pages } = ledger.tables;
	const bytesOf = async ({ name }: { name: string }) =>
		(await stack.n8n.tables.bytes()).get(name) ?? NaN;
	await deliver(
		ledger,
		(await singly(load)).map((usage) => ({ usage: [usage] })),
	);
	const inboxBytes = await bytesOf(inbox);
	await run();
	await load.check(simulator);

	// The kinds share one table, whose size is divided among them by their lengths.
	const rows = await ledger.store.find(pages, []);
	const lengthOf = (own: typeof rows) => own.reduce((total, { data }) => total + data.length, 0);
	const scale = (await bytesOf(pages)) / lengthOf(rows);
	const of = (kind: string) => lengthOf(rows.filter((row) => row.kind === kind)) * scale;
	const hourly = (of('receipts') + of('hours')) * KEPT_HOURS;
	return {
		record: (inboxBytes + of('records') * RECORD_HOURS + of('ids') * KEPT_HOURS) / RECORDS,
		line:
			(hourly + of('days') * KEPT_DAYS + of('months') * (KEPT_DAYS / 30) + of('accounts')) / LINES,
	};
}

function figure(name: string, oldBytes: number, ownBytes: number): Figure {
	const hourly = (bytes: number) =>
		`${Math.round(SPACE_BYTES / bytes).toLocaleString('en')} an hour`;
	return {
		name,
		baseline: hourly(oldBytes),
		value: `${hourly(ownBytes)}, ${(oldBytes / ownBytes).toFixed(1)} times`,
		target: { text: `at least ${MIN_RATIO} times`, holds: oldBytes >= MIN_RATIO * ownBytes },
	};
}

export const space: Benchmark = async () => {
	const simulator = await startStripe();
	const env = { N8N_DATA_TABLES_SIZE_CHECK_CACHE_DURATION_MS: '1' };
	const stack = await Stack.start(simulator.credential(), { env });
	try {
		const old = await ofRelease01(stack, simulator);
		const spend = await ofCurrent(stack, simulator, 'spendMeter');
		const itemised = await ofCurrent(stack, simulator, 'meterPerPrice');
		return [
			figure('200 MiB hold: records sent one to a call', old.record, spend.record),
			figure('200 MiB hold: receipted lines, Spend Meter', old.line, spend.line),
			figure('200 MiB hold: receipted lines, Meter per Price', old.line, itemised.line),
		];
	} finally {
		await stack.n8n.stop();
		await simulator.stop();
	}
};
