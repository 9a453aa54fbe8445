import { MemoryStore } from '../../../../lib/ledger/store/memory';
import { storeContract } from './contract';

const table = { name: 'notes', columns: { text: 'string' } } as const;

describe('the contract', () => {
	const store = new MemoryStore();
	storeContract(() => store.withHooks({}));
});

test('a hook fails a call before or after it takes effect', async () => {
	const store = new MemoryStore();
	const crash = () => Promise.reject(new Error('crash'));
	for (const hook of ['before', 'after']) {
		const failing = store.withHooks({ [hook]: crash });
		await expect(failing.insert(table, [{ text: hook }])).rejects.toThrow('crash');
	}
	expect(await store.find(table, [])).toEqual([{ id: 1, text: 'after' }]);
});

test('a full store refuses inserts and updates until rows are deleted', async () => {
	const store = new MemoryStore({ maxBytes: 1000 });
	await store.insert(table, [{ text: 'x'.repeat(1000) }]);
	await expect(store.insert(table, [{ text: 'y' }])).rejects.toThrow('full');
	await expect(store.update(table, [], { text: '' })).rejects.toThrow('full');
	await store.delete(table, []);
	await store.insert(table, [{ text: 'y' }]);
	expect(await store.find(table, [])).toEqual([{ id: 1, text: 'y' }]);
});
