// What `Store` promises. It runs on the memory store here, and on real n8n in the end-to-end suite.

const range = (length) => Array.from({ length }, (_, index) => index);

/** `connect` gives a store over the same tables at each call, as another process would have it. */
export function storeContract(connect) {
	let tables = 0;
	let table;
	let store;
	const keys = async (filter, options?) =>
		(await store.find(table, filter, options)).map(({ key }) => key);
	const numbered = (length) => range(length).map((n) => ({ key: `k${n}`, n }));

	beforeEach(() => {
		const columns = { key: 'string', n: 'number', on: 'boolean' };
		table = { name: `billing_contract_${++tables}`, columns };
		store = connect();
	});

	test('a missing table has no rows, and changing it makes none', async () => {
		await store.update(table, [], { n: 1 });
		await store.delete(table, []);
		expect(await store.compareAndSet(table, [], { n: 1 })).toBe(false);
		expect(await keys([])).toEqual([]);
		expect((await store.sizes()).has(table.name)).toBe(false);
	});

	test('cells come back as they went in, and those left out are null', async () => {
		const text = `'; DROP TABLE x; -- "%_\\ :id ? $1 &+#/ ünï 😀\n={{ 1 }}`;
		await store.insert(table, [
			{ key: text, n: Number.MAX_SAFE_INTEGER, on: true },
			{ key: '007', n: -0.5, on: false },
			{ key: '' },
		]);
		expect(await store.find(table, [])).toEqual([
			{ id: 1, key: text, n: Number.MAX_SAFE_INTEGER, on: true },
			{ id: 2, key: '007', n: -0.5, on: false },
			{ id: 3, key: '', n: null, on: null },
		]);
		expect(await keys([['key', 'eq', text]])).toEqual([text]);
		expect(await keys([['key', 'eq', '']])).toEqual(['']);
		expect(await keys([['on', 'eq', false]])).toEqual(['007']);
		expect((await store.sizes()).get(table.name)).toBeGreaterThan(0);
	});

	test('filters compare, and an empty cell meets only neq', async () => {
		await store.insert(table, [...numbered(3), { key: 'empty' }]);
		const found = {};
		for (const test of ['eq', 'neq', 'gt', 'gte', 'lt', 'lte']) {
			found[test] = (await keys([['n', test, 1]])).join();
		}
		expect(found).toEqual({
			eq: 'k1',
			neq: 'k0,k2,empty',
			gt: 'k2',
			gte: 'k1,k2',
			lt: 'k0',
			lte: 'k0,k1',
		});
		const both = [
			['n', 'gt', 0],
			['id', 'lt', 3],
		];
		expect(await keys(both)).toEqual(['k1']);
		expect(await keys({ any: both })).toEqual(['k0', 'k1', 'k2']);
	});

	test('an empty list matches every row, and an empty `any` none', async () => {
		await store.insert(table, numbered(2));
		await store.update(table, { any: [] }, { key: 'wrong' });
		await store.delete(table, { any: [] });
		expect(await keys({ any: [] })).toEqual([]);
		expect(await keys([])).toEqual(['k0', 'k1']);
		await store.update(table, [], { key: 'all' });
		expect(await keys([])).toEqual(['all', 'all']);
		await store.delete(table, []);
		expect(await keys([])).toEqual([]);
	});

	test('long results come whole and in order, from either end', async () => {
		const rows = numbered(600);
		const all = rows.map(({ key }) => key);
		await store.insert(table, rows);
		const either = {
			any: [
				['n', 'lt', 400],
				['n', 'gte', 300],
			],
		};
		for (const filter of [[], either]) {
			expect(await keys(filter)).toEqual(all);
			expect(await keys(filter, { limit: 260 })).toEqual(all.slice(0, 260));
			const newest = await keys(filter, { limit: 5, newestFirst: true, pageSize: 2 });
			expect(newest).toEqual(['k599', 'k598', 'k597', 'k596', 'k595']);
		}
	});

	test('`any` takes more conditions than fit a URL or an SQL statement', async () => {
		await store.insert(table, numbered(1300));
		const any = range(1200).map((n) => ['key', 'eq', `k${1199 - n}`]);
		expect(await keys({ any })).toEqual(range(1200).map((n) => `k${n}`));
		await store.update(table, { any }, { on: true });
		expect(await keys([['on', 'eq', true]])).toHaveLength(1200);
		await store.delete(table, { any });
		expect(await keys([])).toEqual(range(100).map((n) => `k${1200 + n}`));
	});

	test('a row that matches throughout is found once, while others are deleted', async () => {
		await store.insert(
			table,
			range(40).map((n) => ({ key: n % 2 ? `k${n}` : 'going', n })),
		);
		const deleting = async () => {
			for (const n of range(20)) await connect().delete(table, [['n', 'eq', 2 * n]]);
		};
		const either = {
			any: [
				['n', 'lt', 20],
				['n', 'gte', 20],
			],
		};
		const [, ...results] = await Promise.all([
			deleting(),
			keys([], { pageSize: 3 }),
			keys(either, { pageSize: 3 }),
		]);
		for (const found of results) {
			expect(found.filter((key) => key !== 'going')).toEqual(range(20).map((n) => `k${2 * n + 1}`));
		}
	});

	test('of callers that race to compare and set, one wins', async () => {
		await store.insert(table, [{ key: 'nobody', n: 0 }]);
		const racers = range(8).map(() => connect());
		for (const version of range(4)) {
			const won = await Promise.all(
				racers.map((racer, index) =>
					racer.compareAndSet(table, [['n', 'eq', version]], { key: `r${index}`, n: version + 1 }),
				),
			);
			expect(won.filter(Boolean)).toHaveLength(1);
			expect(await keys([])).toEqual([`r${won.indexOf(true)}`]);
		}
	});

	test('an update takes all of its rows in one step, so racing claims do not share', async () => {
		await store.insert(
			table,
			range(500).map(() => ({ key: 'open' })),
		);
		const claim = async (index) => {
			const racer = connect();
			await racer.update(table, [['key', 'eq', 'open']], { key: `r${index}` });
			return (await racer.find(table, [['key', 'eq', `r${index}`]])).length;
		};
		expect((await Promise.all(range(5).map(claim))).sort()).toEqual([0, 0, 0, 0, 500]);
	});

	test('callers may race to make a table, and to add its columns', async () => {
		await Promise.all(range(5).map((n) => connect().insert(table, [{ n }])));
		const wider = { ...table, columns: { ...table.columns, note: 'string' } };
		expect((await store.find(wider, [])).map(({ note }) => note)).toEqual(Array(5).fill(null));
		await Promise.all(range(3).map(() => connect().create(wider)));
		await store.insert(wider, [{ note: 'new' }]);
		expect(await store.find(wider, [['note', 'eq', 'new']])).toHaveLength(1);
	});

	test('a column that a newer release added is made on first use', async () => {
		await store.insert(table, numbered(1));
		const wider = { ...table, columns: { ...table.columns, note: 'string' } };
		expect(await store.find(wider, [['note', 'eq', 'new']])).toEqual([]);
		await store.update(wider, [], { note: 'new' });
		expect(await store.find(wider, [])).toMatchObject([{ key: 'k0', note: 'new' }]);
	});

	test('a table is not taken for one whose name contains its own', async () => {
		await store.insert({ ...table, name: `${table.name}_old` }, numbered(1));
		expect(await keys([])).toEqual([]);
	});

	test('a new row has a higher id than every row that is left', async () => {
		await store.insert(table, numbered(3));
		await store.delete(table, [['n', 'neq', 1]]);
		await store.insert(table, [{ key: 'new' }]);
		expect(await keys([['id', 'gt', 2]])).toEqual(['new']);
	});
}
