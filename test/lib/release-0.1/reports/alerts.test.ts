import { readPriceBook } from '../../../../lib/pricing/price-book';
import {
	parseThresholds,
	readSubscription,
} from '../../../../lib/release-0.1/reports/alerts/limits';
import { slackMessages, unsent } from '../../../../lib/release-0.1/reports/alerts/slack';
import { limitAlerts } from '../../../../lib/release-0.1/reports/alerts/thresholds';
import { unbilledAlerts } from '../../../../lib/release-0.1/reports/alerts/unbilled-alerts';
import { unbilledUsage } from '../../../../lib/release-0.1/reports/unbilled';
import { HOUR_MS, toIso } from '../../../../lib/time';
import { linesOf, tieredPrices, tokens } from './receipts';

const NOW = Date.parse('2026-03-20T10:20:00Z');
const used = (quantity, fields = {}) =>
	tokens(quantity, { timestamp: '2026-03-18T00:00:00.000Z', ...fields });

const subscription = (fields = {}) => ({
	subscription_id: 'sub_1',
	stripe_customer_id: 'cus_a',
	period_start: '2026-03-15T09:30:00.000Z',
	period_end: '2026-04-15T09:30:00.000Z',
	...fields,
});

function check(
	rows,
	{ limits = [{ monthly_tokens: 1000 }], subscriptions = [], prices = [] } = {},
) {
	const watched = {
		receipts: linesOf(rows),
		customers: limits.map((row) => ({ stripe_customer_id: 'cus_a', ...row })),
		subscriptions: subscriptions.map((item) => readSubscription(item, NOW)),
		book: readPriceBook(prices),
	};
	return limitAlerts(watched, [50, 80, 100], NOW);
}

const levels = (alerts) => alerts.map((alert) => alert.level);
const recorded = (alerts, at = NOW) =>
	slackMessages(alerts, '#c').map((message) => ({ sent_at: toIso(at), alerts: message.alerts }));

describe('limits', () => {
	test.each([
		[499, []],
		[500, [50]],
		[799, [50]],
		[800, [80]],
		[1000, [100]],
		[9000, [100]],
	])('%d of 1,000 tokens reaches %j', (quantity, expected) => {
		expect(levels(check([used(quantity)]))).toEqual(expected);
	});

	test('a repeated receipt, another customer and a unit that is not a token do not count', () => {
		const own = used(400);
		const others = [used(400, { stripe_customer_id: 'cus_b' }), used(400, { token_type: 'unit' })];
		expect(check([own, own, ...others])).toEqual([]);
	});

	test("counts in the subscription's period, or else in the calendar month", () => {
		const rows = [
			used(300, { timestamp: '2026-02-28T23:59:59.999Z' }),
			used(300, { timestamp: '2026-03-15T09:29:59.999Z' }),
			used(500, { timestamp: '2026-03-15T09:30:00.000Z' }),
		];
		expect(levels(check(rows))).toEqual([80]);
		expect(check(rows, { subscriptions: [subscription({ customer_name: 'Acme' })] })).toMatchObject(
			[
				{
					text: 'Acme (cus_a) has reached 50% of their token allowance: 500 of 1,000 tokens, in the period from 15 Mar 2026 to 15 Apr 2026.',
				},
			],
		);
	});

	test('a yearly period is watched a month at a time', () => {
		const yearly = subscription({
			period_start: '2025-10-31T00:00:00Z',
			period_end: '2026-10-31T00:00:00Z',
		});
		expect(check([used(500)], { subscriptions: [yearly] })[0].text).toContain(
			'28 Feb 2026 to 31 Mar 2026',
		);
	});

	test('of included tokens, the fullest price counts, unless the table sets an allowance', () => {
		const included = [
			{ model: 'gpt', token_type: 'input', tokens: 10_000 },
			{ model: 'gpt', token_type: 'output', tokens: 1000 },
		];
		const rows = [used(5000), used(800, { token_type: 'output' })];
		const subscriptions = [subscription({ included })];
		expect(check(rows, { limits: [], subscriptions }).map((alert) => alert.text)).toEqual([
			expect.stringContaining('80% of their included tokens: 800 of 1,000 for gpt output'),
		]);
		expect(check(rows, { limits: [{ monthly_tokens: 1e6 }], subscriptions })).toEqual([]);
	});

	test('a budget counts tiers, and one currency', () => {
		const earlierInYen = used(1000, {
			timestamp: '2026-03-02T00:00:00Z',
			currency: 'JPY',
			price: '300',
		});
		const options = { limits: [{ monthly_budget: '$40' }], prices: tieredPrices('graduated') };
		expect(check([used(20_000), earlierInYen], options)[0].text).toContain(
			'80% of their budget: $35.00 of $40.00',
		);
	});

	test('blank and zero are no limit, the lowest of several rows counts, and a bad one is told', () => {
		expect(check([used(900)], { limits: [{ monthly_tokens: 0, monthly_budget: null }] })).toEqual(
			[],
		);
		const limits = [{ monthly_tokens: 5000, monthly_budget: '1,000' }, { monthly_tokens: 1000 }];
		expect(check([used(900)], { limits }).map((alert) => alert.text)).toEqual([
			expect.stringContaining('900 of 1,000 tokens'),
			expect.stringContaining('not watched: monthly_budget is "1,000", which is ambiguous'),
		]);
	});

	test('a threshold is told once a period, and afresh for a raised limit', () => {
		const sent = recorded(check([used(800)]));
		const due = (...args) => levels(unsent(check(...args), sent, NOW));
		expect(due([used(900)])).toEqual([]);
		expect(due([used(600)])).toEqual([]);
		expect(due([used(1000)])).toEqual([100]);
		expect(due([used(800)], { subscriptions: [subscription()] })).toEqual([80]);
		expect(due([used(1000)], { limits: [{ monthly_tokens: 2000 }] })).toEqual([50]);
	});

	test('thresholds are read as typed, and bad ones refused', () => {
		expect(parseThresholds('75%, 90;120')).toEqual([75, 90, 120]);
		for (const bad of ['', '0.8', 'half'])
			expect(() => parseThresholds(bad)).toThrow('A threshold is');
	});
});

describe('unbilled usage', () => {
	const ago = (hours) => toIso(NOW - hours * HOUR_MS);
	const row = (key, fields) => ({ key, records: 3, received_at: ago(1), ...fields });
	const held = (key, cause) => row(key, { state: 'held', cause, reason: 'Why.' });
	const ledger = (event) => [
		{
			state: JSON.stringify({
				format: 1,
				events: [{ currency: 'USD', price: '2.5', timestamp: ago(1), ...event }],
			}),
		},
	];
	const alerts = (inbox, ledgerRows = []) =>
		unbilledAlerts(unbilledUsage(inbox, ledgerRows, NOW), 24);

	test('a cause is told once a day however it grows, and a new cause at once', () => {
		const first = alerts([held('a', 'no_price')]);
		expect(first[0].text).toBe('Usage is not billed. Held: no price (3 records). Why.');
		const later = alerts([held('a', 'no_price'), held('b', 'no_price'), held('c', 'too_old')]);
		const due = (hours) =>
			unsent(later, recorded(first), NOW + hours * HOUR_MS).map(({ key }) => key);
		expect(due(23)).toEqual(['unbilled:too_old']);
		expect(due(23.99)).toEqual(['unbilled:no_price', 'unbilled:too_old']);
	});

	test('usage on its way is no alert, and usage that is stuck is', () => {
		const released = row('b', {
			state: 'open',
			cause: 'no_price',
			received_at: ago(90),
			updatedAt: ago(0),
		});
		expect(
			alerts([row('a', { state: 'open' }), released], ledger({ in_doubt_since: ago(0) })),
		).toEqual([]);
		expect(alerts([{ ...released, updatedAt: undefined }])).toEqual([]);
		const stuck = alerts(
			[row('a', { state: 'open', received_at: ago(3) })],
			ledger({ failure: { reason: '401' } }),
		);
		expect(stuck.map(({ text }) => text)).toEqual([
			expect.stringMatching(/1 event, \$2\.50.*401/),
			expect.stringMatching(/3 records.*waited over two hours/),
		]);
	});
});

describe('Slack messages', () => {
	test('text cannot become a mention, a link, formatting or a line of its own', () => {
		const text = '<!channel> <https://x.example|pay> &lt; *b*\n• forged\u202e rk_live_abc';
		expect(slackMessages([{ key: 'a', text }], '#billing')[0].body).toMatchObject({
			text: '&lt;!channel&gt; &lt;https://x.example|pay&gt; &amp;lt; *b* • forged [key]',
			mrkdwn: false,
			link_names: false,
			parse: 'none',
		});
	});

	test('1,000 alerts fit a few messages, and only those of a recorded message count as sent', () => {
		const alerts = Array.from({ length: 1000 }, (_, index) => ({
			key: `k${index}`,
			text: index === 7 ? '&'.repeat(9000) : `Customer ${index} `.padEnd(120, '.'),
		}));
		const messages = slackMessages(alerts, '#c');
		const lines = messages.map(({ body }) => body.text.split('\n').length);
		expect(lines.reduce((a, b) => a + b)).toBe(1000);
		expect(messages.length).toBeLessThan(40);
		expect(Math.max(...messages.map(({ body }) => body.text.length))).toBeLessThan(4000);
		expect(unsent(alerts, recorded(alerts).slice(0, -1), NOW)).toEqual(alerts.slice(-lines.at(-1)));
	});
});
