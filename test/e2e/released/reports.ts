import { launchBrowser } from '../../../dev/n8n/browser';
import { waitFor } from '../../../dev/n8n/command';
import { CUSTOMERS, INBOX, RECEIPTS } from '../../../lib/ledger/format-1/tables';
import { HISTORY } from '../../../lib/ledger/format-1/tables';
import { SENT_ALERTS, STRIPE_EVENTS } from './alert-tables';
import { receipt } from '../../lib/release-0.1/reports/receipts';
import { stripeClient } from '../../support/simulator';
import { givePrices, hoursAgo, record } from '../support/ledger';
import { useSlack } from '../support/slack';

export function reportWorkflows(context) {
	const { simulator } = context;
	const slack = useSlack();
	let stack, api, tables;

	beforeAll(async () => {
		({ stack } = context);
		({ api, tables } = stack.n8n);
	});

	describe('alerts', () => {
		let alerts, hourly;
		const toStandIn = () => ({ settings: { slack_api_url: slack.url } });

		beforeAll(async () => {
			await stack.addCredential('slackApi', 'Slack stand-in', { accessToken: slack.token });
			await stack.publish('0.1/usage-intake');
			hourly = await stack.import('0.1/hourly-metering');
			alerts = await stack.import('0.1/alerts', toStandIn());
		});
		beforeEach(() => givePrices(context));

		async function bill(usage) {
			await stack.sendUsage(usage);
			await api.run(hourly);
		}

		/** Runs the hourly check, and gives what Slack took. */
		async function check() {
			slack.messages = [];
			expect((await api.run(alerts)).error).toBeUndefined();
			return slack.texts();
		}

		async function subscribe(customer, periodEnd) {
			const stripe = stripeClient(simulator);
			const [meter] = (await stripe.billing.meters.list()).data;
			const price = await stripe.prices.create({
				currency: 'usd',
				unit_amount: 1,
				product_data: { name: 'Tokens' },
				recurring: { interval: 'month', usage_type: 'metered', meter: meter.id },
			});
			const billing_cycle_anchor = Math.floor(Date.parse(periodEnd) / 1000);
			await stripe.subscriptions.create({
				customer,
				items: [{ price: price.id }],
				billing_cycle_anchor,
			});
		}

		test('crossing 80% alerts once this period, and again in the next', async () => {
			// n8n's clock cannot move, so Stripe's starts in the past and catches up.
			simulator.clock.set(hoursAgo(10));
			simulator.addCustomer('cus_0', { name: 'Acme <!channel>' });
			await subscribe('cus_0', hoursAgo(3));
			await tables.insert(CUSTOMERS, [{ stripe_customer_id: 'cus_0', monthly_tokens: 1000 }]);
			simulator.clock.set(hoursAgo(4));
			const reached = (percent, used) => [
				expect.stringContaining(
					`Acme &lt;!channel&gt; (cus_0) has reached ${percent}% of their token allowance: ${used} of 1,000`,
				),
			];

			await bill(record('a', 790, { timestamp: hoursAgo(7) }));
			expect(await check()).toEqual(reached(50, 790));
			await bill(record('b', 20, { timestamp: hoursAgo(6) }));
			expect(await check()).toEqual(reached(80, 810));
			expect(slack.messages[0]).toMatchObject({ channel: '#billing', mrkdwn: false });
			await bill(record('c', 100, { timestamp: hoursAgo(5) }));
			expect(await check()).toEqual([]);

			simulator.clock.set(Date.now());
			expect(await check()).toEqual([]);
			await bill(record('d', 850));
			expect(await check()).toEqual(reached(80, 850));
			expect(await check()).toEqual([]);
		});

		test('held usage is told once, and only after Slack took it', async () => {
			await bill(record('a', 5, { model: 'unpriced' }));
			slack.refusals = ['channel_not_found'];
			expect((await api.run(alerts)).error).toContain(
				'Slack did not take an alert: channel_not_found',
			);
			expect(await tables.rows(SENT_ALERTS)).toEqual([]);

			expect(await check()).toEqual([expect.stringMatching(/Held: no price \(1 record.*unpriced/)]);
			await bill(record('b', 5, { model: 'unpriced' }));
			expect(await check()).toEqual([]);
		});

		test('of several messages, only the one that Slack refused is sent again', async () => {
			const ids = Array.from({ length: 40 }, (_, index) => `cus_${index}`);
			await tables.insert(
				CUSTOMERS,
				ids.map((id) => ({ stripe_customer_id: id, monthly_budget: '2' })),
			);
			await tables.insert(
				RECEIPTS,
				ids.map((id) => receipt({ stripe_customer_id: id })),
			);
			slack.refusals = [429];
			const run = await api.run(alerts);
			expect(run.error).toContain('Slack did not take an alert');
			expect(JSON.stringify(run.data)).not.toContain(slack.token);

			const told = [...slack.texts(), ...(await check())];
			expect(told).toHaveLength(2);
			expect(
				told
					.join()
					.match(/cus_\d+/g)
					.sort(),
			).toEqual(ids.sort());
		});

		test('a meter error is told at once, and a failed payment outlasts an outage of Slack', async () => {
			// The hourly schedule is moved to 29 February, so that it cannot fire during the test.
			const rule = { interval: [{ field: 'cronExpression', expression: '0 0 29 2 *' }] };
			const live = await stack.publish('0.1/alerts', {
				...toStandIn(),
				parameters: { 'Every hour': { rule } },
			});
			await waitFor('both destinations', () => simulator.account.destinations.all().length === 2);
			simulator.configure({ anyCustomer: false });
			await bill(record('a', 5, { stripe_customer_id: 'cus_unknown' }));
			await waitFor('the alert', async () => (await tables.rows(SENT_ALERTS)).length > 0, 30_000);
			expect(slack.texts()).toEqual([expect.stringContaining('Stripe dropped 1 meter event')]);

			slack.refusals = [503];
			simulator.addCustomer('cus_0', { name: 'Acme' });
			simulator.collectInvoice(simulator.addInvoice('cus_0', 18_000).id, 'payment_failed');
			const hasFailed = async () =>
				(await api.executions(live)).some(({ status }) => status === 'error');
			await waitFor('the failed run', hasFailed, 30_000);
			await stack.unpublishAll();
			for (const { key } of await tables.rows(STRIPE_EVENTS)) {
				await tables.update(STRIPE_EVENTS, { key }, { received_at: hoursAgo(1) });
			}
			expect(await check()).toEqual([
				expect.stringMatching(/^The payment by Acme.*180\.00.*failed.*$/),
			]);
			expect(await check()).toEqual([]);
		});
	});

	describe('margin report', () => {
		const NAME = '<img src=x onerror="document.title=1"></table><script>document.title=2</script>';
		const lastMonth = new Date(new Date().setUTCDate(0)).toISOString().slice(0, 7);
		const old = (fields = {}) => receipt({ timestamp: `${lastMonth}-20T12:00:00.000Z`, ...fields });
		let report, url, browser;

		beforeAll(async () => {
			report = await stack.publish('0.1/margin-report');
			url = `${stack.n8n.url}/webhook/token-billing/margin-report`;
			browser = await launchBrowser();
			await waitFor('the webhook', async () => (await fetch(url)).status !== 404);
		});
		afterAll(() => browser?.close());

		async function open(query = '', options = {}) {
			const httpCredentials = { username: 'owner', password: stack.secret };
			const page = await browser.newPage({ httpCredentials, ...options });
			const requests = new Set();
			page.on('request', (request) => requests.add(request.url()));
			const response = await page.goto(url + query);
			return { page, response, requests };
		}
		const totals = (page) => page.locator('dt + dd').allTextContents();
		const keepHistory = async () => expect((await api.run(report)).error).toBeUndefined();

		test('asks for a login, starts empty, and refuses a month that is none', async () => {
			const anonymous = await fetch(url);
			expect(anonymous.status).toBe(401);
			expect(anonymous.headers.get('www-authenticate')).toMatch(/^Basic/);

			const { page } = await open();
			expect(await page.locator('main h2').allTextContents()).toEqual([
				'Nothing is unbilled',
				expect.stringContaining('No billed usage'),
			]);
			const { response } = await open('?month=<b>');
			expect([response.status(), response.headers()['content-type']]).toEqual([
				400,
				'text/plain; charset=utf-8',
			]);
			expect(await response.text()).toContain('Write it like 2026-11');
		});

		test('markup in a name stays text, unbilled usage is first, and 1,000 customers fit a phone', async () => {
			const others = Array.from({ length: 999 }, (_, n) =>
				receipt({ stripe_customer_id: `cus_${n}` }),
			);
			await tables.insert(RECEIPTS, [receipt({ cost: '4000', price: '10000' }), ...others]);
			await tables.insert(CUSTOMERS, [{ stripe_customer_id: 'cus_a', name: NAME }]);
			await tables.insert(INBOX, [
				{
					key: 'a',
					state: 'held',
					cause: 'no_price',
					reason: NAME,
					records: 3,
					received_at: hoursAgo(1),
				},
				{ key: 'b', state: 'done', records: 9, received_at: hoursAgo(9) },
			]);
			const { page, requests } = await open('', {
				viewport: { width: 360, height: 740 },
				colorScheme: 'dark',
			});

			expect(await totals(page)).toEqual(['$11,998.00', '$4,999.00', '$6,999.00', '58.3%']);
			expect(await page.locator('main > :first-child li').allTextContents()).toEqual([
				expect.stringMatching(/Held: no price\s*3 records/),
			]);
			const largest = page.getByRole('region', { name: 'By customer' });
			expect(await largest.getByRole('rowheader').first().textContent()).toBe(NAME);
			expect(await largest.getByRole('rowheader').last().textContent()).toBe('992 others');
			await page.getByText(/All 1,?000 customers/).click();
			expect(await page.locator('details[open] tbody tr').count()).toBe(1000);

			expect(await page.locator('script, img').count()).toBe(0);
			expect([...requests]).toEqual([url]);
			const overflows = await page
				.locator('html, .scroll')
				.evaluateAll((boxes) => boxes.filter((box) => box.scrollWidth > box.clientWidth).length);
			expect(overflows).toBe(0);
		});

		test('history outlives receipts, through overlapping runs, a repeat and late usage', async () => {
			const repeated = old();
			await tables.insert(RECEIPTS, [repeated, repeated, old()]);
			await Promise.all([keepHistory(), keepHistory()]);
			const [{ id, createdAt, updatedAt, ...day }] = await tables.rows(HISTORY);

			await tables.dropAll();
			await tables.insert(HISTORY, [day, day, { ...day, day: '2020-01-01' }]);
			await tables.insert(RECEIPTS, [old({ recorded_at: hoursAgo(0), price: '6' })]);
			const { page } = await open();
			await page.locator('a[rel=prev]').click();
			await page.waitForURL(`${url}?month=${lastMonth}`);
			expect(await totals(page)).toEqual(['$10.00', '$3.00', '$7.00', '70.0%']);

			await keepHistory();
			await keepHistory();
			expect(await tables.rows(HISTORY)).toMatchObject([
				{ day: `${lastMonth}-20`, revision: 2, receipts: 3 },
			]);
			await page.reload();
			expect(await totals(page)).toEqual(['$10.00', '$3.00', '$7.00', '70.0%']);
		});
	});
}
