import { TokenBillingReport } from '../../nodes/TokenBillingReport/TokenBillingReport.node';
import { receipt, tieredPrices, tokens } from '../lib/release-0.1/reports/receipts';
import { runChain, runNode } from '../support/engine';

const node = new TokenBillingReport();
const run = (parameters, options = {}) => runNode(node, { parameters, ...options });

describe('Build Page', () => {
	test("with no parameter set, gives this month's page, which claims nothing of the inbox", async () => {
		const repeated = receipt();
		const { output } = await run({}, { items: [repeated, repeated, receipt({ price: '3' })] });
		expect(output[0].month).toBe(new Date().toISOString().slice(0, 7));
		expect(output[0].totals).toEqual([
			{ currency: 'USD', revenue: '5.00', cost: '2.00', margin: '3.00', margin_pct: '60.00' },
		]);
		expect(output[0].html).not.toContain('id="unbilled"');
	});

	test('shows stored days whose receipts are gone, with their tiers', async () => {
		const { output: History } = await run(
			{ operation: 'updateHistory', historyNode: 'History', pricesNode: 'Prices' },
			{
				items: [tokens(20_000, { timestamp: '2025-01-31T23:59:59.000Z' })],
				earlier: { History: [], Prices: tieredPrices('volume') },
			},
		);
		const { output } = await run(
			{ month: '2025-01', historyNode: 'History' },
			{ earlier: { History } },
		);
		expect(output[0].totals).toMatchObject([{ revenue: '30.00', cost: '20.00' }]);
	});

	test('no text from a table or a parameter becomes markup', async () => {
		const evil = '"><i>&';
		const held = {
			key: 'k',
			state: 'held',
			cause: evil,
			reason: evil,
			records: 1,
			received_at: '2026-01-01',
		};
		const { output, hints } = await run(
			{ title: evil, customersNode: 'Customers', inboxNode: 'Inbox' },
			{
				items: [
					receipt({ stripe_customer_id: evil, model: evil }),
					receipt({ identifier: evil, cost: evil }),
				],
				earlier: { Customers: [{ stripe_customer_id: evil, name: evil }], Inbox: [held] },
			},
		);
		expect(output[0].html).toContain('&#34;&#62;&#60;i&#62;&#38;');
		expect(output[0].html).not.toContain('<i>');
		expect(output[0].html).toContain('1 receipt could not be read');
		expect(hints).toEqual([expect.stringContaining('is left out')]);
	});

	test('free usage has no margin percentage, and draws no broken shape', async () => {
		const { output } = await run({}, { items: [receipt({ price: '0', cost: '0' })] });
		expect(output[0].totals[0].margin_pct).toBeNull();
		expect(output[0].html).not.toMatch(/NaN|Infinity|undefined/);
	});
});

describe('Choose Month', () => {
	test('asks for two months, and for receipts from a day before the history ends', async () => {
		const items = [{ last_recorded_at: '2026-01-20T03:05:00.000Z' }];
		expect((await run({ operation: 'chooseMonth', month: '2026-01' }, { items })).output).toEqual([
			{
				month: '2026-01',
				from_day: '2025-12-01',
				before_day: '2026-02-01',
				recorded_since: '2026-01-19T03:05:00.000Z',
			},
		]);
	});

	test('sends a bad month to the error output', async () => {
		const { secondOutput } = await run(
			{ operation: 'chooseMonth', month: '2026-13' },
			{ onError: 'continueErrorOutput' },
		);
		expect(secondOutput[0].error).toBe(
			'The month is "2026-13", which is not a month. Write it like 2026-11.',
		);
	});
});

describe('alerts', () => {
	const compose = { operation: 'composeMessages', channel: '#billing', sentNode: 'Sent' };

	test('Check Limits chains into Compose Messages', async () => {
		const { output } = await runChain([
			{ name: 'Sent', items: [] },
			{
				name: 'Customers',
				items: [{ stripe_customer_id: 'cus_a', name: 'A & B', monthly_budget: '2.5' }],
			},
			{ items: [receipt()] },
			{ node, parameters: { operation: 'checkLimits', customersNode: 'Customers' } },
			{ node, parameters: compose },
		]);
		expect(output.map(({ body }) => body.text)).toEqual([
			expect.stringContaining('A &amp; B (cus_a) has reached 80% of their budget: $2.00 of $2.50'),
		]);
	});

	test('items that are not subscriptions are refused, and not taken for calendar months', async () => {
		const { error } = await run(
			{ operation: 'checkLimits', subscriptionsNode: 'List' },
			{ earlier: { List: [{ error: 'Stripe refused the key' }] } },
		);
		expect(error.message).toContain("A subscription's subscription_id is empty");
	});

	test('an item that is no alert does not stop the others', async () => {
		const { output, secondOutput } = await run(compose, {
			items: [{ key: 'a' }, { key: 'b', text: 'Told' }, { key: 'b', text: 'Told' }],
			earlier: { Sent: [] },
			onError: 'continueErrorOutput',
		});
		expect(output.map(({ body }) => body.text)).toEqual(['Told']);
		expect(secondOutput[0].error).toContain('text is empty');
	});

	test('a misnamed record of sent alerts is an error, or every alert would come again', async () => {
		const { error } = await run(compose, { items: [{ key: 'a', text: 'Told' }] });
		expect(error.message).toBe('No node named "Sent" ran before this one');
	});
});
