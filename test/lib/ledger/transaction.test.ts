import { inspect, transact } from '../../../lib/ledger/books/transaction';
import { openLedger } from '../../../lib/ledger/ledger';
import { MemoryStore } from '../../../lib/ledger/store/memory';

const PURSE = { name: 'purse', empty: () => ({ coins: 0, note: '' }) };

const move = (ledger) =>
	transact(ledger, async (transaction) => {
		(await transaction.open(PURSE, 'from')).coins--;
		(await transaction.open(PURSE, 'to')).coins++;
	});

const coinsIn = (ledger) =>
	inspect(ledger, async (transaction) => [
		(await transaction.open(PURSE, 'from')).coins,
		(await transaction.open(PURSE, 'to')).coins,
	]);

/** A ledger on the same tables that does `act` after its nth call to the store. */
function interrupted(store, nth, act) {
	let calls = 0;
	return openLedger(store.withHooks({ after: () => (++calls === nth ? act() : undefined) }));
}

const STEPS = Array.from({ length: 9 }, (_, index) => index + 1);

test.each(STEPS)('a crash after call %i leaves all of a change or none', async (nth) => {
	const store = new MemoryStore();
	const ledger = openLedger(store);
	await move(ledger);
	await move(interrupted(store, nth, () => Promise.reject(new Error('crash')))).catch(() => {});
	await move(ledger);
	expect([
		[-2, 2],
		[-3, 3],
	]).toContainEqual(await coinsIn(ledger));
});

test.each(STEPS.slice(0, 8))(
	'a writer that is overtaken after call %i loses nothing',
	async (nth) => {
		const store = new MemoryStore();
		const ledger = openLedger(store);
		await move(ledger);
		await move(interrupted(store, nth, () => move(ledger).then(() => move(ledger))));
		expect(await coinsIn(ledger)).toEqual([-4, 4]);
	},
);

test('first runs that start together share one ledger', async () => {
	const ledger = openLedger(new MemoryStore());
	await Promise.all([move(ledger), move(ledger), move(ledger)]);
	expect(await coinsIn(ledger)).toEqual([-3, 3]);
});

test('a long page is stored small and comes back whole', async () => {
	const store = new MemoryStore();
	const ledger = openLedger(store);
	const note = 'Übung \u0000 😀 '.repeat(5000);
	await transact(ledger, async (transaction) => void ((await transaction.open(PURSE)).note = note));
	const [{ data }] = await store.find(ledger.tables.pages, []);
	expect(data).toMatch(/^[\w+/=]{1,1000}$/);
	expect((await inspect(ledger, (transaction) => transaction.open(PURSE))).note).toBe(note);
});

test('a ledger whose head was deleted refuses to start afresh over its pages', async () => {
	const store = new MemoryStore();
	const ledger = openLedger(store);
	await move(ledger);
	await store.delete(ledger.tables.head, []);
	await expect(move(ledger)).rejects.toThrow('token_ledger_head is empty');
});
