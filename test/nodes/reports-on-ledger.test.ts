import { toIso } from '../../lib/time';
import { TokenBillingReport } from '../../nodes/TokenBillingReport/TokenBillingReport.node';
import { History } from '../lib/release-0.1/ledger/support/history';
import { tokens } from '../lib/release-0.1/reports/receipts';
import { runNode } from '../support/engine';

const HOUR = 3_600_000;

async function report(parameters, items, earlier = {}) {
	const node = new TokenBillingReport();
	const { error, output } = await runNode(node, {
		parameters,
		items: items.length > 0 ? items : [{}],
		earlier,
	});
	if (error) throw error;
	return output;
}

afterEach(() => jest.restoreAllMocks());

test.each([1, 2, 3, 4, 5, 6])(
	'after faulty history %i, the margin report has what Stripe counted, with its receipts gone',
	async (seed) => {
		const history = new History(Math.imul(seed, 2654435761));
		const stored = [];
		const rollUp = async () => {
			const parameters = { operation: 'updateHistory', historyNode: 'History' };
			stored.push(...(await report(parameters, history.tables.receipts, { History: stored })));
		};
		for (let round = 0; round < 6; round++) {
			await history.live(15);
			await rollUp();
		}
		await history.recover();
		await rollUp();

		const units = new Map();
		for (const { timestampMs, value } of history.stripe.events) {
			const month = toIso(timestampMs).slice(0, 7);
			units.set(month, (units.get(month) ?? 0) + value);
		}
		expect(units.size).toBeGreaterThan(0);
		for (const [month, total] of units) {
			const [page] = await report({ month, historyNode: 'History' }, [], { History: stored });
			const dollars = (centsPer1k) => (Math.round((total * centsPer1k) / 1000) / 100).toFixed(2);
			expect(page.totals).toMatchObject([{ revenue: dollars(32), cost: dollars(16) }]);
		}
	},
);

test('over two periods, each threshold is told once in each, though receipts repeat and Slack fails', async () => {
	const edges = ['01', '02', '03'].map((month) => Date.parse(`2027-${month}-15T09:00:00Z`));
	const Customers = [{ stripe_customer_id: 'cus_a', monthly_tokens: 10_000, monthly_budget: '16' }];
	const [receipts, Sent, told] = [[], [], []];
	for (const period of [0, 1]) {
		const [period_start, period_end] = edges.slice(period).map(toIso);
		const Plans = [
			{ subscription_id: 'sub_1', stripe_customer_id: 'cus_a', period_start, period_end },
		];
		for (let step = 1; step <= 12; step++) {
			const now = edges[period] + step * 50 * HOUR;
			jest.spyOn(Date, 'now').mockReturnValue(now);
			const receipt = tokens(1000, { timestamp: toIso(now - HOUR) });
			receipts.push(receipt, receipt);
			const alerts = await report(
				{ operation: 'checkLimits', customersNode: 'Customers', subscriptionsNode: 'Plans' },
				receipts,
				{ Customers, Plans },
			);
			const compose = { operation: 'composeMessages', channel: '#billing', sentNode: 'Sent' };
			const messages = await report(compose, alerts, { Sent });
			const slackIsDown = step === 5;
			for (const { body, alerts } of slackIsDown ? [] : messages) {
				Sent.push({ sent_at: toIso(now), alerts });
				told.push(...body.text.match(/\d+% of their \w+/g).map((text) => `${step}: ${text}`));
			}
		}
	}
	// Each step is 1,000 tokens and 2 USD.
	const inOnePeriod = [
		'4: 50% of their budget',
		'6: 50% of their token',
		'7: 80% of their budget',
		'8: 100% of their budget',
		'8: 80% of their token',
		'10: 100% of their token',
	];
	expect(told).toEqual([...inOnePeriod, ...inOnePeriod]);
});
