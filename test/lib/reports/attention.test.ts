import { markFree, setBudget } from '../../../lib/ledger/manage/settings';
import { withNames } from '../../../lib/reports/alerts/checks';
import { DAY, flatPrices, HOUR } from '../ledger/support/business';
import { Operator, withAcme } from './support/operator';

const ALL_CLEAR = 'Nothing needs attention';
const unnamed = (customer_ref) => ({ stripe_customer_id: undefined, customer_ref });

describe('held usage', () => {
	const daysAgo = (operator, days) => new Date(operator.nowMs - days * DAY).toISOString();

	test.each([
		[
			'a gateway name',
			() => unnamed('acme-prod'),
			'Map the name',
			{ customer: 'acm' },
			'Map the name',
			8,
		],
		['a gateway name', () => unnamed('tests'), 'Mark as free', {}, 'Mark as free', 1],
		[
			'a second count',
			() => ({ id: 'first' }),
			'Use the later counts',
			{},
			'Use the later counts',
			7,
		],
		['a second count', () => ({ id: 'first' }), 'Bill both', {}, 'Bill it', 8],
		[
			'a time before the subscription',
			(o) => ({ timestamp: daysAgo(o, 3) }),
			'Bill it',
			{},
			'Bill it',
			8,
		],
		[
			'a time before the subscription',
			(o) => ({ timestamp: daysAgo(o, 3) }),
			'Give it away',
			{},
			'Give it away',
			1,
		],
		[
			'a time in the future',
			(o) => ({ timestamp: daysAgo(o, -3) }),
			'Discard',
			{},
			'Discard it',
			1,
		],
	])(
		'with %s shows its worth, and is mended by "%3$s"',
		async (_, fields, remedy, typed, confirm, invoice) => {
			const operator = await withAcme();
			await operator.use(100, { id: 'first' });
			await operator.bill();
			await operator.use(700, fields(operator));
			await operator.bill();
			expect(await operator.open()).toMatch(/1 record, first held just now \$7\.00/);
			expect(await operator.press(remedy, typed)).toContain('$7.00');
			expect(await operator.press(confirm)).toContain(ALL_CLEAR);
			expect(operator.upcoming()).toBe(invoice);
		},
	);

	test('with no price is billed once it has one, or as another model', async () => {
		const operator = await withAcme();
		await operator.use(100, { model: 'large' });
		await operator.use(10, { model: 'small-typo' });
		await operator.bill();
		expect(await operator.open()).toContain(
			'large 1 record of Acme, first held just now Not priced',
		);
		await operator.savePrices(flatPrices({ small: 10, large: 30 }));
		expect(await operator.open()).toContain('It has a price now');
		await operator.open('page=held&group=no_price small-typo');
		expect(await operator.press('Bill at that price', { set_model: 'small' })).toContain(
			'1 record, worth $0.10',
		);
		await operator.press('Bill it');
		expect([await operator.held(), operator.upcoming()]).toEqual([[], 3.1]);
	});

	test('under an ID that Stripe does not know goes to another customer', async () => {
		const operator = await withAcme();
		await operator.use(700, { stripe_customer_id: 'cus_typo' });
		await operator.bill();
		expect(await operator.open()).toContain('Stripe has no such customer');
		expect(await operator.press('Bill it', { to: 'Acme' })).toContain('worth $7.00 Billed to Acme');
		expect(await operator.press('Bill it')).toContain(ALL_CLEAR);
		expect(operator.upcoming()).toBe(7);
	});

	test('is not mapped to a guess', async () => {
		const operator = await withAcme();
		operator.addCustomer('cus_2', 'Acme Two');
		await operator.use(1, unnamed('a'));
		await operator.bill();
		await operator.open();
		expect(await operator.press('Map the name', { customer: 'acm' })).toMatch(
			/"acm" matches .*Give the ID/,
		);
		expect(await operator.press('Map the name', { customer: 'cus_9' })).toContain(
			'No Stripe customer matches',
		);
		expect(await operator.press('Map the name', { customer: 'Acme Two (cus_2)' })).toContain(
			'to Acme Two?',
		);
	});
});

test('a missed run shows with what waits', async () => {
	const operator = await withAcme();
	await operator.use(450);
	operator.wait(HOUR);
	expect(await operator.open()).toContain(ALL_CLEAR);
	operator.wait(HOUR);
	expect(await operator.open()).toMatch(
		/No billing run has finished since 2 Mar 2026, 11:00 UTC.*\$4\.50/,
	);
	await operator.press('Bill now');
	expect(await operator.press('Start the run')).toContain(ALL_CLEAR);
});

test('a customer with no card is alerted by name, and the alert ends when the card is checked again', async () => {
	const operator = await Operator.start();
	operator.addCustomer('cus_1', 'Acme', { card: 'none' });
	await operator.subscribe();
	await operator.use(250);
	const { alerts } = await operator.bill();
	expect(await withNames(operator.ledger, alerts)).toMatchObject([
		{
			kind: 'no_card',
			amount: '2.5',
			text: expect.stringMatching(/^Acme \(cus_1\) has no default/),
		},
	]);
	operator.simulator.setCard('cus_1', 'working');
	expect(await operator.open()).toMatch(/Customers with no card.*\$2\.50/);
	expect(await operator.press('Check again')).toContain(ALL_CLEAR);
});

test('a failed payment is worth its open invoice, and can be dismissed and shown again', async () => {
	const operator = await withAcme({ fee: 20 });
	await operator.use(500);
	await operator.bill();
	operator.simulator.setCard('cus_1', 'declined');
	operator.wait(32 * DAY);
	await operator.bill();
	expect(await operator.open()).toMatch(/Failed payments.*\$25\.00/);
	expect(await operator.press('Dismiss')).toContain(ALL_CLEAR);
	expect(await operator.press('Show again')).toContain('Failed payments');
});

test('an expiring key and a warning on billed usage show', async () => {
	const operator = await withAcme();
	operator.keyExpiresMs = operator.nowMs + 5 * DAY;
	await operator.use(100, {
		usage: { prompt_tokens: 100, completion_tokens: 0, mystery_tokens: 5 },
		input_tokens: undefined,
		output_tokens: undefined,
	});
	await operator.bill();
	expect(await operator.open()).toMatch(
		/key expires on 2026-03-07.*Warnings on billed usage.*mystery_tokens/,
	);
	operator.keyExpiresMs = undefined;
	expect(await operator.open()).not.toContain('expires');
});

test.each([
	['monthly budget: $#.00 of $10.00', { monthly_budget: '10' }, [], [5, 8, 10]],
	['daily budget: $#.00 of $10.00', { daily_budget: '10' }, [], [5, 8, 10]],
	['monthly tokens: # of 1,000 tokens', { monthly_tokens: 1000 }, [], [500, 800, '1,000']],
	[
		'included tokens: # of 1,000 for small input',
		{ daily_budget: '' },
		[{ tokens: 1000 }],
		[500, 800, '1,000'],
	],
])('each of 50, 80 and 100%% is told once: %s', async (reading, limits, included, used) => {
	const operator = await withAcme({ included });
	await setBudget(operator.ledger, 'cus_1', limits);
	const told = [];
	for (const tokens of [499, 1, 100, 200, 200, 900]) {
		await operator.use(tokens);
		told.push(
			(await operator.bill()).alerts.map(({ text }) => text.replace(/, (in|on) .*/, '')).join(),
		);
	}
	const [half, most, all] = [50, 80, 100].map(
		(percent, at) =>
			`cus_1 has reached ${percent}% of their ${reading.replace('#', () => String(used[at]))}`,
	);
	expect(told).toEqual(['', half, '', most, all, '']);
	operator.wait(31 * DAY);
	await operator.bill();
	expect(await operator.open()).toContain(ALL_CLEAR);
});

test("a free customer's allowance is watched at list prices", async () => {
	const operator = await withAcme();
	await markFree(operator.ledger, 'trial', true);
	await setBudget(operator.ledger, 'trial', { monthly_budget: '5' });
	await operator.use(400, unnamed('trial'));
	expect((await operator.bill()).alerts).toMatchObject([
		{ text: expect.stringContaining('80% of their monthly budget: $4.00 of $5.00') },
	]);
});

test('names cost one read a day, and one for each new customer', async () => {
	const operator = await withAcme();
	const { requests } = operator.simulator;
	const before = requests.length;
	operator.addCustomer('cus_2', 'Birch');
	await operator.use(1, { stripe_customer_id: 'cus_2' });
	await operator.use(1, { stripe_customer_id: 'cus_unknown' });
	for (const hours of [1, 1, 1, 22, 1]) {
		operator.wait(hours * HOUR);
		await operator.bill();
	}
	const reads = operator.simulator.requests
		.slice(before)
		.filter((one) => /customers\/|data\.customer/.test(JSON.stringify([one.path, one.params])));
	expect(reads).toHaveLength(3);
	expect(await operator.open()).toContain('Birch');
});
