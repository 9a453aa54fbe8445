import { lookupFor, readClaimed } from '../../../../../lib/ledger/format-1/claimed';
import { nextBatch } from '../../../../../lib/release-0.1/ledger/next-batch';
import { startRun } from '../../../../../lib/release-0.1/ledger/run';
import { settleBatch } from '../../../../../lib/release-0.1/ledger/settle';
import { readLedger } from '../../../../../lib/ledger/format-1/state';
import { summariseRun } from '../../../../../lib/release-0.1/ledger/summary';
import { totalBatch } from '../../../../../lib/release-0.1/ledger/freeze-batch';

let runs = 0;

/**
 * The hourly workflow, node for node, over tables in memory. It pauses after each read and write,
 * with that node's name, so that a test can crash it there or let another run go first.
 */
export async function* hourlyRun(
	tables,
	{ now, post, billLateUsageNow = false, eventsPerPause = Infinity },
) {
	const { prices, customers } = tables;
	const run = startRun(
		`run${++runs}`,
		now(),
		{ billLateUsageNow, keepUsageDays: 7 },
		{ prices, customers },
	);
	yield 'Start run';
	tables.inbox = tables.inbox.filter(
		(row) => row.state !== 'done' || row.received_at >= run.prune_usage_before,
	);
	tables.seen = tables.seen.filter((row) => row.seen_at >= run.prune_history_before);
	tables.receipts = tables.receipts.filter((row) => row.recorded_at >= run.prune_history_before);
	yield 'Prune old receipts';
	tables.update((row) => row.state === 'held' && row.rules && row.rules !== run.rules_hash, {
		state: 'open',
	});
	yield 'Retry held usage';

	const isOpen = (row) => row.state === 'open' && row.received_at <= run.started_at;
	for (;;) {
		const oldest = tables.inbox.find(isOpen);
		yield 'Find open usage';
		const ledger = readLedger(tables.ledger, now());
		yield 'Read ledger';
		const next = nextBatch(run, ledger, oldest);
		if (!next) return summariseRun(run, ledger, tables.held, oldest !== undefined);
		const { batch } = next;

		const rows = tables.update((row) => isOpen(row) && row.id < next.claim_below_id, {
			claim: batch,
		});
		yield 'Claim usage';
		const claimed = await readClaimed(rows);
		const { since } = lookupFor(claimed, ledger, now());
		const seen = tables.seen.filter((row) => row.seen_at >= since);
		yield 'Read seen IDs';
		const receipts = tables.receipts.filter((row) => row.recorded_at >= next.receipts_since);
		yield 'Read receipts';
		const frozen = totalBatch({ run, batch, now: now(), ledger, claimed, seen, receipts });
		yield 'Total';
		if (!tables.commit(frozen)) return undefined;
		yield 'Freeze batch';
		tables.insert(frozen.held);
		yield 'Store held';
		tables.seen.push(frozen.seen);
		yield 'Remember IDs';
		tables.update(
			(row) => row.state === 'open' && row.claim === batch && row.id <= frozen.last_row_id,
			{ state: 'done' },
		);
		yield 'Mark usage done';

		const results = [];
		while (results.length < frozen.events.length) {
			const events = frozen.events.slice(results.length, results.length + eventsPerPause);
			const deliveries = await post(events);
			results.push(...events.map((event, index) => ({ ...event, ...deliveries[index] })));
			yield 'Post to Stripe';
		}
		const settlement = settleBatch(run, frozen, results, now());
		tables.receipts.push(...settlement.receipts);
		yield 'Record receipts';
		if (!tables.commit(settlement)) return undefined;
		yield 'Save ledger';
	}
}

/** Goes on until after the node named, or else to the end, and then gives the run's summary. */
export async function advance(run, until = undefined) {
	for (;;) {
		const { done, value } = await run.next();
		if (done || value === until) return value;
	}
}
