// Mistakes that are mended one after another. 1,000 tokens cost 1 USD.
import './histories/support/plain-pages';
import { readAmendment, requestAmendment } from '../../../lib/ledger/amendments';
import { releaseHeld } from '../../../lib/ledger/held';
import { finishRun } from '../../../lib/ledger/run/finish';
import { prepareBatch } from '../../../lib/ledger/run/prepare';
import { Business, DAY, flatPrices, HOUR } from './support/business';

let business: Business;
const iso = (ms = 0) => new Date(business.nowMs + ms).toISOString();
const release = (request) => releaseHeld(business.ledger, request);

function runAfter(ms = HOUR) {
	business.wait(ms);
	return business.run();
}

async function amend(action, fields) {
	const request = readAmendment(action, { stripe_customer_id: 'cus_1', ...fields });
	await requestAmendment(business.ledger, request);
	await runAfter();
}

beforeEach(async () => {
	business = new Business();
	await business.savePrices(flatPrices({ small: 1 }));
	await business.subscribe();
	business.wait(HOUR);
});

describe('a name that is given to another customer', () => {
	const team = { stripe_customer_id: undefined, customer_ref: 'team' };

	async function map(row) {
		const { store, tables } = business.ledger;
		await store.delete(tables.customers, [['customer_ref', 'eq', 'team']]);
		await store.insert(tables.customers, [{ customer_ref: 'team', ...row }]);
	}

	async function invoicedToBoth() {
		await business.closeBooks();
		return [business.invoiced(), business.invoiced('cus_2')];
	}

	beforeEach(() => business.subscribe('cus_2'));

	test.each([
		['delivered', 0],
		['bill_now', 5],
	])('holds a record that the first was billed for, until told %s', async (decision, usd) => {
		await map({ stripe_customer_id: 'cus_1' });
		await business.use(5000, { ...team, id: 'a' });
		await runAfter();
		await map({ stripe_customer_id: 'cus_2' });
		await business.use(5000, { ...team, id: 'a' });
		await runAfter();
		expect(await business.held()).toMatchObject([
			{ cause: 'conflict', reason: expect.stringContaining('billed to cus_1') },
		]);
		await release({ cause: 'conflict', decision });
		await runAfter();
		await business.use(5000, { ...team, id: 'a' });
		expect([await invoicedToBoth(), await business.held()]).toEqual([[5, usd], []]);
	});

	test.each([
		[{ stripe_customer_id: 'cus_1' }, 5],
		[{ free: true }, 0],
	])("bills only a bucket's growth since it was %j", async (row, usd) => {
		const bucket = { ...team, id: 'day', cumulative: true, timestamp: iso() };
		await map(row);
		await business.use(5000, bucket);
		await runAfter();
		await map({ stripe_customer_id: 'cus_2' });
		for (const tokens of [7000, 8000]) await business.use(tokens, bucket);
		expect(await invoicedToBoth()).toEqual([usd, 3]);
	});

	test('takes along what was held because the first has no subscription', async () => {
		await map({ stripe_customer_id: 'cus_mistyped' });
		await business.use(5000, team);
		await runAfter();
		await map({ stripe_customer_id: 'cus_2' });
		expect(await invoicedToBoth()).toEqual([0, 5]);
	});
});

describe('usage that was billed again at the latest prices keeps them', () => {
	let hour: string;

	beforeEach(async () => {
		hour = iso();
		await business.use(5000, { id: 'a' });
		await runAfter();
		await business.savePrices(flatPrices({ small: 0.1 }));
		await amend('correct', { id: 'a', at_latest_prices: true });
	});

	test('when its counts are corrected', async () => {
		await amend('correct', { id: 'a', input_tokens: 30_000 });
		await business.closeBooks();
		expect(business.invoiced()).toBe(3);
	});

	test('when it is replaced', async () => {
		await business.use(30_000, { id: 'a', timestamp: hour });
		await runAfter();
		await release({ cause: 'conflict', decision: 'replace' });
		await business.closeBooks();
		expect(business.invoiced()).toBe(3);
	});

	test('when its hour is moved to a customer who subscribes only later', async () => {
		await amend('correct', { from: hour, set_stripe_customer_id: 'cus_2' });
		await business.subscribe('cus_2');
		await business.closeBooks();
		expect([business.invoiced(), business.invoiced('cus_2')]).toEqual([0, 0.5]);
	});
});

test('usage that was given away stays free when it is corrected', async () => {
	await business.use(5000, { id: 'a', model: 'large' });
	await runAfter();
	await business.savePrices(flatPrices({ small: 1, large: 2 }));
	await release({ cause: 'no_price', decision: 'free' });
	await runAfter();
	await amend('correct', { id: 'a', input_tokens: 6000 });
	await business.closeBooks();
	expect([business.invoiced(), await business.held()]).toEqual([0, []]);
});

test('hours that are voided again after their entries are pruned are not billed anew', async () => {
	const from = iso();
	await business.use(5000);
	await runAfter();
	await runAfter(20 * DAY);
	await amend('void', { from });
	await runAfter(30 * DAY);
	await expect(amend('void', { from })).rejects.toThrow('has no billed usage');
	await business.closeBooks();
	expect(business.invoiced()).toBe(0);
});

test('usage from before a change of currency can be billed at the new prices', async () => {
	const [{ id }] = business.simulator.account.subscriptions.all();
	await business.stripe.delete(`/v1/subscriptions/${id}`);
	await business.use(5000, { stripe_customer_id: 'cus_2' });
	await runAfter();
	const euros = flatPrices({ small: 2 }).map((row) => ({ ...row, currency: 'EUR' }));
	await business.savePrices(euros, { eventName: 'in_euros' });
	await business.subscribe('cus_2');
	await runAfter();
	await release({ cause: 'no_subscription', decision: 'bill_now' });
	await business.closeBooks();
	expect([business.invoiced('cus_2'), await business.held()]).toEqual([10, []]);
});

describe("a void after the period's end", () => {
	const totals = () =>
		business
			.invoices()
			.map(({ total }) => total / 100)
			.reverse();

	async function useUntil(msAfterEnd: number, params = {}) {
		const [{ id }] = business.simulator.account.subscriptions.all();
		await business.stripe.post(`/v1/subscriptions/${id}`, params);
		await business.use(2000);
		await business.use(400_000, { id: 'wrong' });
		await business.run();
		business.wait(31 * DAY - HOUR + msAfterEnd);
		await requestAmendment(
			business.ledger,
			readAmendment('void', { stripe_customer_id: 'cus_1', id: 'wrong' }),
		);
	}

	test.each([false, true])(
		'comes off the draft (last invoice: %s)',
		async (cancel_at_period_end) => {
			await useUntil(HOUR / 12, { cancel_at_period_end });
			await business.closeBooks();
			expect(totals().filter(Boolean)).toEqual([2]);
		},
	);

	test('goes on the next invoice where the draft is finalised during the run', async () => {
		await useUntil(HOUR / 12);
		await prepareBatch(business.ledger, { id: 'slow', stripe: business.stripe });
		business.wait(HOUR);
		await finishRun(business.ledger, { id: 'slow', stripe: business.stripe });
		await business.closeBooks();
		expect(totals().filter(Boolean)).toEqual([402, -400]);
	});

	test('is told as a refund to make, once the last invoice is paid', async () => {
		await useUntil(DAY, { cancel_at_period_end: true });
		expect((await business.run()).alerts).toMatchObject([
			{ kind: 'closing_invoice', amount: '400' },
		]);
		expect(totals()).toEqual([402, -400]);
	});
});
