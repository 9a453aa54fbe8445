import { changePlan } from '../../../lib/ledger/manage/change-plan';
import { mapName, setBudget } from '../../../lib/ledger/manage/settings';
import { DAY, flatPrices, HOUR } from '../ledger/support/business';
import { Operator, withAcme } from './support/operator';

test('a Stripe customer whom the ledger has never met is found, subscribed, and shown so at once', async () => {
	const operator = await Operator.start();
	operator.addCustomer('cus_1', 'Acme', { email: 'pay@acme.example' });
	operator.wait(HOUR);
	for (let n = 2; n <= 101; n++) operator.addCustomer(`cus_${n}`, `Newer ${n}`);
	expect(await operator.open('page=customers&search=pay@acme')).toMatch(
		/1 customer .* Acme .* Not subscribed/,
	);

	operator.runsAtOnce = false;
	await operator.open('page=customer&id=cus_1');
	expect(await operator.press('Subscribe', { fee: '4.999' })).toContain('is finer than USD allows');
	expect(await operator.press('Subscribe', { fee: '$49', included: '1000' })).toMatch(
		/Monthly fee \$49\.00 Included tokens 1,000/,
	);
	expect(await operator.press('Subscribe')).toMatch(/Acme Subscribed .* Next invoice \$49\.00/);
	expect(operator.invoiced()).toBe(49);
});

describe.each(['spendMeter', 'meterPerPrice'])('a change of plan under %s', (layout) => {
	async function halfwayThrough() {
		const operator = await withAcme({ fee: 31 }, {}, { layout });
		await operator.use(10_000);
		await operator.bill();
		// The period has 31 days, and 16 are left.
		operator.wait(15 * DAY - HOUR);
		return operator;
	}

	test('keeps the subscription and all its usage, and prorates the fee', async () => {
		const operator = await halfwayThrough();
		await operator.use(4000);
		await operator.open('page=customer&id=cus_1');
		const question = await operator.press('Change plan', { fee: '62', included: '3000' });
		expect(question).toMatch(/\$31\.00 → \$62\.00.*\$100\.00 → \$70\.00/);
		expect(await operator.press('Change the plan')).toContain('Usage this period $110.00');
		operator.wait(17 * DAY);
		await operator.bill();
		expect(operator.simulator.account.subscriptions.all()).toHaveLength(1);
		expect(operator.invoiced()).toBe(31 + 16 + 110 + 62);
	});

	test('is safe to repeat, and can end the fee', async () => {
		const operator = await halfwayThrough();
		for (const fee of ['62', '62', '0', '0']) {
			await changePlan(operator.ledger, operator.stripe, { customer: 'cus_1', fee });
		}
		await operator.bill();
		expect(operator.upcoming()).toBe(100 - 16);
	});
});

test('a change of fee that is cut off once it is stored is finished by the next run', async () => {
	const operator = await withAcme({ fee: 31 });
	const { stripe } = operator;
	const [post, get] = [stripe.post.bind(stripe), stripe.get.bind(stripe)];
	let isDead = false;
	const die = () => Promise.reject(new Error('killed'));
	stripe.post = (path, ...rest) => {
		isDead = path.includes('/subscriptions/');
		return isDead ? die() : post(path, ...rest);
	};
	stripe.get = (...call) => (isDead ? die() : get(...call));
	await expect(
		changePlan(operator.ledger, stripe, { customer: 'cus_1', fee: '50' }),
	).rejects.toThrow('killed');
	await expect(
		changePlan(operator.ledger, operator.stripe, { customer: 'cus_1', fee: '70' }),
	).rejects.toThrow('is being changed');
	await operator.bill();
	expect(await operator.open('page=customer&id=cus_1')).toContain('Monthly fee $50.00');
});

test('a gateway name moves to another customer without its budget, and finds them', async () => {
	const operator = await withAcme();
	const { ledger } = operator;
	operator.addCustomer('cus_2', 'Birch');
	await operator.subscribe('cus_2');
	await mapName(ledger, 'shared', 'cus_1');
	await setBudget(ledger, 'shared', { monthly_budget: '5' });
	await mapName(ledger, 'shared', 'cus_2');
	await mapName(ledger, 'shared', 'cus_2');
	await operator.use(900, { stripe_customer_id: undefined, customer_ref: 'shared' });
	await operator.bill();
	expect([operator.upcoming('cus_1'), operator.upcoming('cus_2')]).toEqual([0, 9]);
	expect(await operator.open('page=customers&search=shared')).toMatch(
		/1 customer .* Birch .* \$9\.00 \$4\.50 50\.0% \$9\.00/,
	);
	expect(await operator.open('page=customer&id=cus_1')).toContain(
		'Gateway names None Budget $5.00 a month',
	);
	expect(await operator.open('page=customer&id=shared')).toContain(
		'Gateway names shared Budget None',
	);
});

test('a free customer costs and is not charged, until they are again', async () => {
	const operator = await withAcme();
	await operator.open('page=customer&id=cus_1');
	await operator.press('Mark as free');
	await operator.use(600);
	expect(await operator.press('Mark as free')).toMatch(/Acme Free .* Margin on usage −\$3\.00/);
	await operator.press('Charge again');
	await operator.press('Charge again');
	await operator.use(100);
	await operator.bill();
	expect(operator.upcoming()).toBe(1);
});

test('hours are voided and a record is corrected, each after saying what changes', async () => {
	const operator = await withAcme();
	await operator.use(1000);
	operator.wait(HOUR);
	await operator.use(90_000, { id: 'typo' });
	await operator.bill();
	await operator.open('page=customer&id=cus_1');
	expect(
		await operator.press('Void', { from: '2026-03-02T11:30', to: '2026-03-02T12:00' }),
	).toContain('is not the start of a UTC hour');
	expect(
		await operator.press('Void', { from: '2026-03-02T11:00', to: '2026-03-02T12:00' }),
	).toContain('Taken off $10.00');
	await operator.press('Void usage');
	await operator.open('page=trace&id=typo');
	expect(await operator.press('Correct', { input_tokens: '900' })).toContain(
		'Taken off $900.00 Billed instead $9.00',
	);
	expect(await operator.press('Correct usage')).toMatch(
		/typo Void .* 90,000 input.* typo To be invoiced .* 900 input/,
	);
	expect(operator.upcoming()).toBe(9);
	expect(await operator.open('page=customer&id=cus_1')).toContain('Next invoice $9.00');
});

test('the checklist ticks itself', async () => {
	const operator = new Operator();
	expect(await operator.open()).toContain('0 of 5 steps');
	expect(await (await Operator.start()).open()).toContain('Add a customer in Stripe');
	const running = await withAcme();
	expect(await running.open('page=setup')).toContain('3 of 5 steps');
	await running.use(1);
	await running.bill();
	expect(await running.open('page=setup')).toContain('5 of 5 steps');
	expect(running.text).toContain('https://n8n.example/webhook/b/usage');
});

test("Set-up's request for your own server is billed as it stands", async () => {
	const operator = await withAcme();
	const [, body] = /-d '(.*?)'/.exec(await operator.open('page=setup'));
	await operator.savePrices([
		...flatPrices({ small: 10 }),
		{ ...flatPrices({ small: 20 })[0], token_type: 'output' },
	]);
	await operator.send(JSON.parse(body));
	await operator.bill();
	expect(operator.upcoming()).toBe(12 + 6);
});
