import { installProducers, PRODUCER_GROUPS, runProducers } from '../../dev/producers';
import { getCustomerUsage } from '../../lib/ledger/customer-usage';
import { openLedger } from '../../lib/ledger/ledger';
import { TOKEN_TYPES } from '../../lib/usage/types';
import { Business } from '../lib/ledger/support/business';
import { startProviderServer } from './support/provider-server';
import { useStack } from './support/stack';

// It downloads while n8n starts.
const installed = installProducers();
const context = useStack();

const PRICES = ['gpt-4o', 'claude-sonnet-4-6', 'text-embedding-3-small'].flatMap((model_id) =>
	TOKEN_TYPES.map((token_type) => ({
		model_id,
		token_type,
		cost_per_1k: '0.5',
		client_price_per_1k: '1',
	})),
);

test('what real SDKs and exporters send to the intake is billed as the provider charged it', async () => {
	const { stack, simulator } = context;
	const ledger = openLedger(stack.store());
	const business = Object.assign(new Business(), { ledger, simulator, nowMs: Date.now() });
	await business.savePrices(PRICES);
	await stack.publish('hourly-metering');
	await installed;

	const provider = await startProviderServer();
	const intakeUrl = `${stack.n8n.url}/webhook/token-billing/usage`;
	const addresses = { modelUrl: provider.url, intakeUrl, intakeSecret: stack.secret };
	await Promise.all(PRODUCER_GROUPS.map((group) => runProducers(group, addresses))).finally(
		provider.close,
	);
	const customers = Object.keys(provider.charged);
	expect(customers).toHaveLength(14);
	expect(JSON.stringify(await ledger.store.find(ledger.tables.inbox, []))).not.toMatch(
		/hunter2|Forty-two/,
	);

	for (const customer of customers) await business.subscribe(customer);
	const headers = { 'X-Billing-Secret': stack.adminSecret };
	expect((await stack.webhook('run', { method: 'POST', headers })).status).toBe(200);

	const billed = {};
	for (const customer of customers) {
		const { usage } = await getCustomerUsage(ledger, customer);
		billed[customer] = ['input', 'cache', 'cache_write', 'output'].map((type) =>
			usage
				.filter(({ token_type }) => token_type === type)
				.reduce((sum, { quantity }) => sum + Number(quantity), 0),
		);
	}
	expect(await business.held()).toEqual([]);
	expect(billed).toEqual(provider.charged);
});
