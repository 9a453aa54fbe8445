import { DataTablesStore } from '../../../../lib/ledger/store/data-tables/data-tables-store';
import { StoreError, StoreFullError } from '../../../../lib/ledger/store/errors';
import { FakeDataTablesApi } from '../../../support/data-tables-api';

const table = { name: 'notes', columns: { text: 'string' } } as const;
const NO_REPLY = { status: 0, body: 'ECONNRESET' };

let api, store;
const texts = async () => (await api.store.find(table, [])).map(({ text }) => text);

beforeEach(async () => {
	api = new FakeDataTablesApi();
	store = new DataTablesStore(api.send);
	await store.create(table);
	api.requests.length = 0;
});
afterEach(() => jest.useRealTimers());

test('an insert is one request, until the id of its table is a minute old', async () => {
	jest.useFakeTimers({ now: Date.now() });
	await store.insert(table, [{ text: 'a' }]);
	expect(api.requests).toEqual(['POST /data-tables/t1/rows']);
	jest.advanceTimersByTime(60_000);
	await store.insert(table, [{ text: 'b' }]);
	expect(api.requests.slice(1)).toEqual(['GET /data-tables', 'POST /data-tables/t1/rows']);
});

test('a table that the user dropped has no rows, and the next insert makes it again', async () => {
	const other = new DataTablesStore(api.send);
	await other.insert(table, [{ text: 'old' }]);
	api.drop('notes');
	expect(await other.find(table, [])).toEqual([]);
	await store.insert(table, [{ text: 'new' }]);
	expect(await texts()).toEqual(['new']);
});

test.each([NO_REPLY, { status: 500, body: {} }, { status: 504, body: 'Gateway Timeout' }])(
	'a write that may have arrived is not sent again: $status',
	async (reply) => {
		api.intercept = async (_, answer) => (await answer()) && reply;
		await expect(store.insert(table, [{ text: 'a' }])).rejects.toThrow(StoreError);
		await expect(store.compareAndSet(table, [], { text: 'b' })).rejects.toThrow(StoreError);
		expect(api.requests).toHaveLength(2);
		expect(await texts()).toEqual(['b']);
	},
);

test('a read that got no reply is tried once more', async () => {
	await store.insert(table, [{ text: 'a' }]);
	const replies = [NO_REPLY];
	api.intercept = () => replies.shift();
	expect(await store.find(table, [])).toEqual([{ id: 1, text: 'a' }]);
});

test("another server's 200 is never taken for success, nor its 404 for an empty table", async () => {
	for (const reply of [
		{ status: 200, body: '<html>Sign in</html>' },
		{ status: 200, body: {} },
		{ status: 404, body: 'Not found' },
	]) {
		api.intercept = () => reply;
		for (const call of [
			() => store.insert(table, [{ text: 'a' }]),
			() => store.find(table, []),
			() => store.update(table, [], { text: 'a' }),
			() => store.compareAndSet(table, [], { text: 'a' }),
			() => store.delete(table, []),
		]) {
			await expect(call()).rejects.toThrow("does not lead to n8n's API");
		}
	}
});

test('rows beyond the body limit of a proxy go in parts, in order and once each', async () => {
	const rows = Array.from({ length: 9 }, (_, n) => ({ text: `${n}`.repeat(100) }));
	api.intercept = ({ body }) => (body.length > 400 ? { status: 413, body: '' } : undefined);
	await store.insert(table, rows);
	expect(await texts()).toEqual(rows.map(({ text }) => text));
	await expect(store.insert(table, [{ text: 'x'.repeat(500) }])).rejects.toThrow('too large');
});

test('full tables have an error of their own', async () => {
	api.store.options.maxBytes = 0;
	await expect(store.insert(table, [{ text: 'a' }])).rejects.toThrow(StoreFullError);
});

test('text that PostgreSQL or a URL cannot hold is stored, and found again', async () => {
	const text = 'a\0b\ud800c😀';
	await store.insert(table, [{ text }]);
	expect(await store.find(table, [['text', 'eq', text]])).toEqual([
		{ id: 1, text: 'a\ufffdb\ufffdc😀' },
	]);
});

test('of two tables with one name, the older is used and both take space', async () => {
	const listed = (id, sizeBytes) => ({ id, name: 'notes', columns: [], sizeBytes });
	const list = { status: 200, body: { data: [listed('t1', 5), listed('t9', 7)] } };
	api.intercept = ({ path }) => (path.startsWith('/data-tables?') ? list : undefined);
	expect([...(await store.sizes()).values()]).toEqual([5, 7]);
	await store.insert(table, [{ text: 'a' }]);
	expect(api.requests.at(-1)).toBe('POST /data-tables/t1/rows');
});
