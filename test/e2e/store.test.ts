import { once } from 'node:events';
import { createServer } from 'node:http';
import { startServices } from '../../dev/n8n/services';
import { Stack } from '../../dev/n8n/stack';
import { SCOPES } from '../../lib/ledger/store/data-tables/api';
import { storeContract } from '../lib/ledger/store/contract';
import { useSimulator } from '../support/simulator';

const simulator = useSimulator();
let stack;

describe('Data Tables on PostgreSQL', () => {
	let services;
	beforeAll(async () => {
		services = await startServices();
		const env = { ...services.n8nEnv, EXECUTIONS_MODE: 'regular' };
		stack = await Stack.start(simulator.credential(), { env });
	});
	afterAll(async () => {
		await stack?.n8n.stop();
		await services?.stop();
	});
	storeContract(() => stack.store());
});

describe('Data Tables on SQLite', () => {
	beforeAll(async () => {
		stack = await Stack.start(simulator.credential());
	});
	afterAll(() => stack?.n8n.stop());
	storeContract(() => stack.store());

	describe("the ledger credential's test", () => {
		async function verdict(changes) {
			const type = 'tokenBillingLedgerApi';
			const data = { ...stack.ledgerCredential, ...changes };
			const credentials = { ...stack.credentials[type], type, data };
			const { status, message } = await stack.n8n.api.call('POST', '/credentials/test', {
				credentials,
			});
			return `${status}: ${message}`;
		}

		test("passes a key that has only the ledger's scopes", async () => {
			expect(await verdict({})).toMatch(/^OK/);
		});

		test('names the fix for a wrong address', async () => {
			const other = createServer((_, response) => response.end('<html>A shop</html>'));
			await once(other.listen(0, '127.0.0.1'), 'listening');
			const verdicts = [
				await verdict({ baseUrl: `http://127.0.0.1:${other.address().port}` }),
				await verdict({ baseUrl: `${stack.n8n.url}/home/workflows` }),
			];
			const baseUrl = `http://127.0.0.1:${other.address().port}`;
			await once(other.close(), 'close');
			for (const one of verdicts) expect(one).toMatch(/^Error: .*does not lead to n8n.*no path/);
			expect(await verdict({ baseUrl })).toMatch(/^Error: .*cannot be reached.*ECONNREFUSED/);
		});

		test('names the fix for a wrong key, a missing scope and a key that expires', async () => {
			const { api } = stack.n8n;
			const narrow = await api.addApiKey(SCOPES.filter((scope) => scope !== 'dataTableRow:delete'));
			const expiring = await api.addApiKey(SCOPES, Math.floor(Date.now() / 1000) + 86_400);
			expect(await verdict({ apiKey: 'mistyped' })).toMatch(
				/^Error: .*does not accept the API key/,
			);
			expect(await verdict({ apiKey: narrow })).toMatch(/^Error: .*lacks dataTableRow:delete\. /);
			expect(await verdict({ apiKey: expiring })).toMatch(/^Error: .*expires on 20.*set to Never/);
			expect(await verdict({ intakeSecret: 'short' })).toMatch(/^Error: .*too short/);
		});

		test('names the setting that switches the API off', async () => {
			const { main } = stack.n8n;
			await main.kill();
			main.env.N8N_PUBLIC_API_DISABLED = 'true';
			await main.start();
			expect(await verdict({})).toMatch(/^Error: .*switched off.*N8N_PUBLIC_API_DISABLED/);
		});
	});
});
