import { randomBytes } from 'node:crypto';
import { decode, encode } from '../../../lib/ledger/books/codec';
import { inspect, transact } from '../../../lib/ledger/books/transaction';
import { openLedger } from '../../../lib/ledger/ledger';
import { MemoryStore } from '../../../lib/ledger/store/memory';

const NOTES = { name: 'notes', isCached: true, empty: () => [] };
const add = (ledger, note) => transact(ledger, async (t) => void (await t.open(NOTES)).push(note));
const notes = (ledger) => inspect(ledger, (t) => t.open(NOTES));

test('a cached page is read again only after another process has committed', async () => {
	let reads = 0;
	const store = new MemoryStore({
		before: ({ method, table }) => (reads += Number(method === 'find' && /pages/.test(table))),
	});
	const [ours, theirs] = [openLedger(store), openLedger(store)];
	await add(ours, 'a');
	reads = 0;
	await add(ours, 'b');
	(await notes(ours)).push('dropped');
	expect([await notes(ours), reads]).toEqual([['a', 'b'], 0]);

	await add(theirs, 'c');
	await add(ours, 'd');
	expect(await notes(theirs)).toEqual(['a', 'b', 'c', 'd']);
	expect(store.tables.get('token_ledger_pages')).toHaveLength(1);
});

test('a deflated cell that was cut short or overwritten is reported as damaged', async () => {
	const cell = await encode(JSON.stringify([randomBytes(100_000).toString('hex')]));
	for (const damaged of [cell.slice(0, 5000), 'zzzzzzzz', 'z']) {
		await expect(decode(damaged, 'pages')).rejects.toThrow('A row of pages is damaged');
	}
});
