// The part of n8n's public API that the store calls, over a memory store, for quick tests of nodes.
// What the real one does is tested in test/e2e/store.test.ts.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { SCOPES } from '../../lib/ledger/store/data-tables/api';
import { StoreFullError } from '../../lib/ledger/store/errors';
import { MemoryStore } from '../../lib/ledger/store/memory';

const toFilter = ({ type, filters }) => {
	const list = filters.map(({ columnName, condition = 'eq', value }) => [
		columnName,
		condition,
		value,
	]);
	return type === 'or' ? { any: list } : list;
};

export class FakeDataTablesApi {
	store = new MemoryStore();
	/** Such as `POST /data-tables/t1/rows`. */
	requests = [];
	/** Gives a reply in place of the real one, or nothing. `answer` makes the call take effect. */
	intercept?: (request, answer) => unknown;
	private tables = new Map();
	private made = 0;

	reset() {
		Object.assign(this, { store: new MemoryStore(), requests: [], intercept: undefined });
		this.tables.clear();
	}

	drop(name) {
		this.store.tables.delete(name);
		for (const [id, table] of this.tables) if (table.name === name) this.tables.delete(id);
	}

	send = async (request) => {
		this.requests.push(`${request.method} ${request.path.split('?')[0]}`);
		const answer = () =>
			this.answer(request).then(
				(body) => (body === undefined ? { status: 404, body: {} } : { status: 200, body }),
				(error) => {
					if (!(error instanceof StoreFullError)) throw error;
					return { status: 400, body: { message: 'Data table size limit exceeded' } };
				},
			);
		return (await this.intercept?.(request, answer)) ?? (await answer());
	};

	private async answer({ method, path, body: json }) {
		const { store, tables } = this;
		const { pathname, searchParams } = new URL(path, 'http://127.0.0.1');
		const body = json ? JSON.parse(json) : {};
		const [, resource, id, ...rest] = pathname.split('/');
		if (resource === 'discover') return { data: { scopes: SCOPES } };
		if (!id) return method === 'GET' ? await this.list() : await this.create(body);

		const table = tables.get(id);
		if (!table) return undefined;
		const filter = body.filter ?? JSON.parse(searchParams.get('filter') ?? 'null');
		switch (`${method} ${rest.join('/')}`) {
			case 'POST columns':
				table.columns[body.name] = body.type;
				return body;
			case 'POST rows':
				await store.insert(table, body.data);
				return { insertedRows: body.data.length };
			case 'GET rows': {
				const limit = Number(searchParams.get('limit'));
				const newestFirst = searchParams.get('sortBy') === 'id:desc';
				return { data: await store.find(table, toFilter(filter), { limit, newestFirst }) };
			}
			case 'PATCH rows/update': {
				const matched = await store.compareAndSet(table, toFilter(filter), body.data);
				return body.returnData ? Array(Number(matched)).fill({}) : true;
			}
			default:
				await store.delete(table, toFilter(filter));
				return true;
		}
	}

	private async list() {
		const sizes = await this.store.sizes();
		const data = [...this.tables].map(([id, { name, columns }]) => ({
			id,
			name,
			columns: Object.keys(columns).map((column) => ({ name: column })),
			sizeBytes: sizes.get(name),
		}));
		return { data, nextCursor: null };
	}

	private async create({ name, columns }) {
		if ([...this.tables.values()].some((table) => table.name === name)) return {};
		const table = { name, columns: Object.fromEntries(columns.map((c) => [c.name, c.type])) };
		this.tables.set(`t${++this.made}`, table);
		await this.store.create(table);
		return {};
	}
}

/** The fake on a loopback port, emptied before each test. `credential()` points a node at it. */
export function useDataTablesApi() {
	const api = new FakeDataTablesApi();
	const apiKey = 'test-key';
	const server = createServer(async (request, response) => {
		const call = { method: request.method, path: request.url.replace('/api/v1', '') };
		const { status, body } = request.headers['x-n8n-api-key']?.startsWith(apiKey)
			? await api.send({ ...call, body: await text(request) })
			: { status: 401, body: { message: 'unauthorized' } };
		if (status === 0) request.socket.destroy();
		else
			response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
	});
	beforeAll(() => once(server.listen(0, '127.0.0.1'), 'listening'));
	beforeEach(() => api.reset());
	afterAll(() => server.close().closeAllConnections());
	return Object.assign(api, {
		credential: (changes = {}) => ({
			baseUrl: `http://127.0.0.1:${server.address().port}`,
			apiKey,
			intakeSecret: 'intake-secret-of-the-test',
			adminSecret: 'admin-secret-of-the-test',
			...changes,
		}),
	});
}
