import { once } from 'node:events';
import { createServer } from 'node:http';
import { PRICES } from '../../../lib/ledger/format-1/tables';
import { priceRow } from '../../lib/pricing/support';

export function priceWatchWorkflow(context) {
	// Served as plain text, as GitHub serves LiteLLM's file.
	const priceList = createServer((_, response) =>
		response
			.setHeader('content-type', 'text/plain')
			.end(JSON.stringify({ m: { input_cost_per_token: 3e-6 } })),
	);
	beforeAll(() => once(priceList.listen(0, '127.0.0.1'), 'listening'));
	afterAll(() => priceList.close());

	async function runWatch() {
		const settings = { price_list_url: `http://127.0.0.1:${priceList.address().port}` };
		return await context.stack.n8n.api.run(
			await context.stack.import('0.1/price-watch', { settings }),
		);
	}

	const savePrice = (saved_at, price) =>
		context.stack.n8n.tables.insert(PRICES, [
			priceRow('input', price, { saved_at, cost_per_1k: '0.002' }),
		]);

	test('the price watch reports a margin that fell, until the price is raised', async () => {
		expect((await runWatch()).error).toMatch('The price table is empty');

		await savePrice('2026-12-01T00:00:00.000Z', '0.004');
		expect((await runWatch()).error).toMatch('m input: margin 25%');

		await savePrice('2026-12-02T00:00:00.000Z', '0.006');
		const raised = await runWatch();
		expect(raised.status).toBe('success');
		expect(raised.output('Check margins')).toMatchObject([{ compared: 1, below_floor: [] }]);
	});
}
