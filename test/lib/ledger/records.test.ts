import { readAmendment, requestAmendment } from '../../../lib/ledger/amendments';
import { releaseHeld } from '../../../lib/ledger/held';
import { recordUsage } from '../../../lib/ledger/intake';
import { Business, DAY, flatPrices, HOUR } from './support/business';

let business: Business;
const iso = (ms) => new Date(business.nowMs + ms).toISOString();
const bytes = () => JSON.stringify([...business.store.tables.values()]).length;
const addCustomerRow = (row) => business.store.insert(business.ledger.tables.customers, [row]);

beforeEach(async () => {
	business = new Business();
	await business.savePrices(flatPrices({ small: 1 }));
	await business.subscribe();
	business.wait(HOUR);
});

test('a bucket that grows is billed its growth, in one call or over several', async () => {
	const bucket = { id: 'b', cumulative: true, timestamp: iso(0) };
	for (const tokens of [1000, 3000, 2000]) await business.use(tokens, bucket);
	await business.run();
	await business.use(3000, bucket);
	await business.use(5000, bucket);
	await business.closeBooks();
	expect([business.invoiced(), await business.held()]).toEqual([5, []]);
});

test('held usage that is sent again is held once', async () => {
	for (let times = 0; times < 3; times++) {
		await business.use(1000, { id: 'a', model: 'new' });
		await business.run();
	}
	expect(await business.held()).toMatchObject([{ records: 1 }]);
});

test('held usage is not written again while its own cause stands', async () => {
	await business.use(1000, { model: 'new' });
	await business.use(1000, { stripe_customer_id: undefined, customer_ref: 'ann' });
	await business.use(1000, { stripe_customer_id: 'cus_none' });
	await business.run();
	const pages = () => business.store.find(business.ledger.tables.pages, [['kind', 'eq', 'held']]);
	const before = await pages();
	business.wait(HOUR);
	await addCustomerRow({ customer_ref: 'bob', stripe_customer_id: 'cus_1' });
	await business.savePrices(flatPrices({ small: 2 }));
	await business.subscribe('cus_2');
	expect((await business.run()).summary).toMatchObject({ ok: true, records_read: 0 });
	expect(await pages()).toEqual(before);
	expect(before).toHaveLength(3);

	await addCustomerRow({ customer_ref: 'ann', stripe_customer_id: 'cus_1' });
	expect((await business.run()).summary.records_read).toBe(1);
	await business.closeBooks();
	expect(business.invoiced()).toBe(1);
});

test("a free customer's usage is reported and never invoiced, also where it was held", async () => {
	await business.use(1000, { stripe_customer_id: undefined, customer_ref: 'friend' });
	await business.run();
	await addCustomerRow({ customer_ref: 'friend', free: true });
	await addCustomerRow({ stripe_customer_id: 'cus_1', free: true });
	await business.use(1000);
	await business.closeBooks();
	expect([business.invoiced(), await business.held()]).toEqual([0, []]);
});

test('usage from the future is billed when its time comes', async () => {
	await business.use(1000, { timestamp: iso(DAY) });
	await business.run();
	expect(await business.held()).toMatchObject([{ cause: 'in_future', amount: '1' }]);
	await business.closeBooks();
	expect([business.invoiced(), await business.held()]).toEqual([1, []]);
});

test('a record that comes again after its id was forgotten is held, not billed twice', async () => {
	const record = { id: 'a', timestamp: iso(0) };
	await business.use(1000, record);
	await business.closeBooks();
	await business.use(1000, record);
	await business.closeBooks();
	expect(business.invoiced()).toBe(1);
	expect(await business.held()).toMatchObject([{ cause: 'too_old' }]);
});

test.each([
	['bill_now', 3],
	['discard', 1],
	['delivered', 1],
	['free', 1],
	['replace', 2],
])('a conflict that is released with %s comes to %i USD', async (decision, due) => {
	await business.use(1000, { id: 'a' });
	await business.use(2000, { id: 'a' });
	await business.run();
	expect(await releaseHeld(business.ledger, { cause: 'conflict', decision })).toEqual({
		released: 1,
		records: 1,
	});
	await business.closeBooks();
	expect([business.invoiced(), await business.held()]).toEqual([due, []]);
});

test('a correction can replace a record that was voided', async () => {
	await business.use(1000, { id: 'a' });
	await requestAmendment(
		business.ledger,
		readAmendment('void', { stripe_customer_id: 'cus_1', id: 'a' }),
	);
	await business.run();
	await business.use(2000, { id: 'a' });
	await business.run();
	await releaseHeld(business.ledger, { cause: 'conflict', decision: 'replace' });
	await business.closeBooks();
	expect(business.invoiced()).toBe(2);
});

test('hours that were billed at a mistyped price can be billed at the latest', async () => {
	await business.use(5000, { id: 'a' });
	await business.run();
	business.wait(HOUR);
	await business.savePrices(flatPrices({ small: 10 }));
	const request = {
		stripe_customer_id: 'cus_1',
		from: iso(-2 * HOUR),
		to: iso(0),
		at_latest_prices: true,
	};
	await requestAmendment(business.ledger, readAmendment('correct', request));
	await business.closeBooks();
	expect(business.invoiced()).toBe(50);
});

test('a reject is released with what it lacked', async () => {
	await business.send({ id: 'a', model: 'small', input_tokens: 4000, output_tokens: 0 });
	await business.run();
	await releaseHeld(business.ledger, { cause: 'unreadable', set_stripe_customer_id: 'cus_1' });
	await business.closeBooks();
	expect([business.invoiced(), await business.held()]).toEqual([4, []]);
});

test("a model call is billed once its trace's customer arrives", async () => {
	await business.use(4000, { stripe_customer_id: undefined, customer_ref: 'trace:1' });
	expect((await business.run()).alerts).toEqual([]);
	const links = [{ ref: 'trace:1', customer: 'cus_1' }];
	await recordUsage(business.ledger, { usage: [], rejected: [], links });
	await business.closeBooks();
	expect([business.invoiced(), await business.held()]).toEqual([4, []]);
});

test('an inbox row that was damaged by hand is held, and the rest is billed', async () => {
	await business.use(1000);
	await business.store.update(business.ledger.tables.inbox, [], { data: '{"usage": 3' });
	await business.use(2000);
	await business.closeBooks();
	expect(business.invoiced()).toBe(2);
	expect(await business.held()).toMatchObject([{ cause: 'unreadable', unread: '{"usage": 3' }]);
});

test('usage with no id is billed, and the operator is told what that risks', async () => {
	await business.use(1000, { id: undefined });
	const { alerts } = await business.run();
	expect(alerts).toMatchObject([{ kind: 'usage_warning', text: expect.stringContaining('no id') }]);
});

test('idle runs do not make the tables grow', async () => {
	for (let run = 0; run < 14; run++) await business.run();
	const before = bytes();
	for (let run = 0; run < 14; run++) await business.run();
	expect(bytes()).toBeLessThan(before + 100);
});

test('a message that grew is billed once, whichever of its reports comes last', async () => {
	for (const [tokens, cumulative] of [
		[1000, true],
		[4000, undefined],
		[3000, true],
	]) {
		await business.use(tokens, { id: 'm', cumulative });
		await business.run();
	}
	await business.closeBooks();
	expect([business.invoiced(), await business.held()]).toEqual([4, []]);
});

test('a trace that names two customers is billed to neither', async () => {
	await business.use(4000, { stripe_customer_id: undefined, customer_ref: 'trace:1' });
	const links = ['cus_1', 'cus_2'].map((customer) => ({ ref: 'trace:1', customer }));
	await recordUsage(business.ledger, { usage: [], rejected: [], links });
	await business.run();
	expect(await business.held()).toMatchObject([{ cause: 'no_customer', records: 1 }]);
});

test('usage that is sent after a void of its hours is billed', async () => {
	const timestamp = iso(0);
	await business.use(90_000, { timestamp });
	business.wait(HOUR);
	const request = { stripe_customer_id: 'cus_1', from: timestamp };
	await requestAmendment(business.ledger, readAmendment('void', request));
	business.wait(1000);
	await business.use(10_000, { timestamp });
	await business.closeBooks();
	expect(business.invoiced()).toBe(10);
});

test('a record that grows while it is held is held once, at its largest', async () => {
	const bucket = { id: 'b', cumulative: true, stripe_customer_id: 'cus_2', timestamp: iso(0) };
	for (const tokens of [10_000, 15_000, 12_000]) {
		await business.use(tokens, bucket);
		await business.run();
	}
	expect(await business.held()).toMatchObject([{ records: 1, amount: '15' }]);
	await business.subscribe('cus_2');
	await business.closeBooks();
	expect(business.invoiced('cus_2')).toBe(15);
});
