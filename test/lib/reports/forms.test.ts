import { StoreError } from '../../../lib/ledger/store/errors';
import { HOUR } from '../ledger/support/business';
import { Operator, withAcme } from './support/operator';

async function withHeldUsage() {
	const operator = await Operator.start();
	operator.addCustomer('cus_1', 'Acme');
	await operator.use(700);
	await operator.bill();
	await operator.open();
	return operator;
}

test('what moves money asks first with its worth, is done once however often it is sent, and is logged', async () => {
	const operator = await withAcme();
	await operator.open('page=setup');
	expect(await operator.press('Send a sample')).toContain('The sample is worth $10.00');
	await operator.bill();
	expect(operator.upcoming()).toBe(0);

	const answer = operator.formOf('Send and bill');
	await Promise.all([operator.post(answer), operator.post(answer)]);
	await operator.post(answer);
	await operator.bill();
	expect(operator.upcoming()).toBe(10);
	expect(await operator.open('page=log')).toMatch(
		/1 action .* Send a sample .* Acme Sample usage was sent/,
	);
});

test.each([
	['no token', () => ({ token: undefined }), 'not from this console'],
	[
		'a changed token',
		({ token }) => ({ token: `${token[0] === 'X' ? 'Y' : 'X'}${token.slice(1)}` }),
		'not from this console',
	],
	[
		'a token from before the secret changed',
		(_, operator) => void (operator.secret += '2'),
		'not from this console',
	],
	['an old token', (_, operator) => operator.wait(12 * HOUR), 'open for too long'],
])('a form with %s changes nothing', async (_, spoil, message) => {
	const operator = await withHeldUsage();
	await operator.press('Discard');
	const answer = operator.formOf('Discard it');
	expect(await operator.post({ ...answer, ...spoil(answer, operator) })).toContain(message);
	expect([operator.reply.status, (await operator.held()).length]).toEqual([403, 1]);
});

test('typed fields replace neither what the page set nor what was confirmed', async () => {
	const operator = await withHeldUsage();
	operator.addCustomer('cus_2', 'Birch');
	const typed = { customer: 'cus_2', isConfirmed: 'true' };
	expect(await operator.press('Subscribe and bill it', typed)).toContain('Subscribe Acme?');
	await operator.press('Subscribe', { fee: '99' });
	expect([operator.invoiced(), operator.upcoming()]).toEqual([0, 7]);
});

test('usage that was held after the question is not discarded with it', async () => {
	const operator = await withHeldUsage();
	expect(await operator.press('Discard')).toContain('1 record, worth $7.00');
	await operator.use(5000);
	await operator.bill();
	expect(await operator.press('Discard it')).toContain('More usage was held since you were asked');
	expect(await operator.held()).toMatchObject([{ amount: '57' }]);
	expect(await operator.open('page=log')).toContain('Failed');
});

test('the page waits for the run that an action starts, and says so if none comes', async () => {
	const operator = await withAcme();
	operator.runsAtOnce = false;
	operator.wait(1000);
	await operator.open('page=customers');
	await operator.press('Bill now');
	const answer = operator.formOf('Start the run');
	expect(await operator.post(answer)).toContain('Billing…');
	expect(operator.reply.headers.Refresh).toBe('2');
	operator.wait(HOUR);
	expect(await operator.post(answer)).toContain('The billing run has not finished');
	await operator.bill();
	expect(await operator.post(answer)).toMatch(/A billing run was started\. Customers/);
});

test("customers' text stays text on every page and in the CSV", async () => {
	const hostile = '=1+1"><img src=x>';
	const operator = await Operator.start();
	operator.addCustomer('cus_1', hostile);
	await operator.subscribe();
	await operator.use(100, { id: hostile });
	await operator.use(100, { model: hostile });
	await operator.use(100, { stripe_customer_id: undefined, customer_ref: hostile });
	await operator.bill();
	const id = encodeURIComponent(hostile);
	const pages = [
		'attention',
		'setup',
		'customers',
		`customers&search=${id}`,
		'customer&id=cus_1',
		'margins',
	];
	for (const page of [
		...pages,
		`trace&id=${id}`,
		`held&group=no_price ${id}`,
		'records&customer=cus_1',
	]) {
		expect([page, (await operator.open(`page=${page}`)).includes(hostile)]).toEqual([page, true]);
		expect(operator.reply.body).not.toMatch(/<img|<script|src=["']/);
	}
	for (const query of ['csv=margins&by=customer', 'csv=records&customer=cus_1']) {
		await operator.open(query);
		expect(operator.reply.body).toContain(`\n"'=1+1""><img src=x>",`);
	}
});

test.each([
	['page=nothing', 404, 'There is no such page'],
	['page=constructor', 404, 'There is no such page'],
	['page=margins&month=March', 400, 'Write it like 2026-11'],
	['csv=margins&by=colour', 400, 'Use one of month, customer, model, day'],
	['page=customer&id=cus_nobody', 400, 'is not known'],
	['page=customer&id=__proto__', 400, 'is not known'],
	['page=records&customer=cus_1&from=soon', 400, 'soon'],
	['page=customers&skip=-1', 200, 'Acme'],
])('%s is answered with %i', async (query, status, text) => {
	const operator = await withAcme();
	expect(await operator.open(query)).toContain(text);
	expect(operator.reply.status).toBe(status);
});

test('with Stripe down the pages still show the ledger, and with the store down they say why not', async () => {
	const operator = await withAcme();
	await operator.use(300);
	await operator.bill();
	operator.simulator.revokeKey();
	expect(await operator.open('page=customers')).toMatch(/Stripe did not answer.* Acme .*\$3\.00/);
	expect(await operator.open('page=customer&id=cus_1')).toMatch(
		/\$3\.00.*preview could not be read/,
	);
	expect(await operator.open('page=setup')).toContain('The key could not be checked');

	jest
		.spyOn(operator.store, 'find')
		.mockRejectedValue(new StoreError('n8n refused the key', 'Make a new one.'));
	expect(await operator.open()).toContain('n8n refused the key. Make a new one.');
	expect(operator.reply.status).toBe(503);
});
