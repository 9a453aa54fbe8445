import './histories/support/plain-pages';
import { readAmendment, requestAmendment } from '../../../lib/ledger/amendments';
import { openBook } from '../../../lib/ledger/books/book';
import { inspect } from '../../../lib/ledger/books/transaction';
import { releaseHeld } from '../../../lib/ledger/held';
import { getPrices } from '../../../lib/ledger/prices';
import { Business, DAY, flatPrices, HOUR } from './support/business';

const STEADY = Object.fromEntries(Array.from({ length: 15 }, (_, index) => [`model${index}`, 1]));
const STEP_MS = 20 * DAY;

let business: Business;
let startMs: number;

/** The price of "small" is the number of the step, and "brief" exists in the third alone. */
async function live(from: number, to: number) {
	for (let step = from; step <= to; step++) {
		await business.savePrices(
			flatPrices({ ...STEADY, small: step, ...(step === 3 && { brief: 7 }) }),
		);
		if (step === 1) await business.subscribe();
		await business.use(1000);
		await business.run();
		business.wait(STEP_MS);
	}
}

const inStep = (step: number) => startMs + (step - 1) * STEP_MS + HOUR;

async function sizeOf(kind: string) {
	const { store, tables } = business.ledger;
	const rows = await store.find(tables.pages, [['kind', 'eq', kind]]);
	return rows.map(({ data }) => data).join('').length;
}

beforeEach(() => {
	business = new Business();
	startMs = business.nowMs;
});

test('what every transaction reads of prices stops growing, and all of them can be looked up', async () => {
	await live(1, 1);
	const one = await sizeOf('prices');
	await live(2, 9);
	const half = await sizeOf('prices');
	await live(10, 18);
	expect(await sizeOf('prices')).toBeLessThan(Math.min(1.1 * half, 3 * one));
	for (const step of [1, 3, 4, 11, 18]) {
		const rows = await getPrices(business.ledger, inStep(step));
		const prices = Object.fromEntries(rows.map((row) => [row.model_id, +row.client_price_per_1k]));
		expect(prices).toEqual({ ...STEADY, small: step, ...(step === 3 && { brief: 7 }) });
	}
	await business.closeBooks();
	expect(business.invoiced()).toBe((18 * 19) / 2);
});

test('usage that was held for half a year costs the price of its time, and can be voided', async () => {
	await live(1, 2);
	const team = { stripe_customer_id: undefined, customer_ref: 'team' };
	const timestamp = new Date(inStep(2)).toISOString();
	for (const id of ['a', 'b']) await business.use(100_000, { ...team, id, timestamp });
	await business.use(1000, { ...team, model: 'brief', timestamp });
	await live(3, 13);
	await releaseHeld(business.ledger, { cause: 'no_customer', set_stripe_customer_id: 'cus_1' });
	await live(14, 15);
	const request = readAmendment('void', { stripe_customer_id: 'cus_1', id: 'b' });
	await requestAmendment(business.ledger, request);
	await business.closeBooks();
	expect(business.invoiced()).toBe((15 * 16) / 2 + 100 * 2 + 7);
});

test('old usage that is billed now keeps the price of its time through a correction', async () => {
	await live(1, 11);
	await business.use(100_000, { id: 'old', timestamp: new Date(inStep(2)).toISOString() });
	await business.run();
	await releaseHeld(business.ledger, { cause: 'too_old', decision: 'bill_now' });
	await live(12, 13);
	const fields = { stripe_customer_id: 'cus_1', id: 'old', input_tokens: 50_000 };
	await requestAmendment(business.ledger, readAmendment('correct', fields));
	await business.closeBooks();
	expect(business.invoiced()).toBe((13 * 14) / 2 + 50 * 2);
});

test("Stripe's prices that no period uses any more are forgotten", async () => {
	const sizes = [];
	for (let step = 1; step <= 15; step++) {
		await business.savePrices(flatPrices({ small: step }), { layout: 'meterPerPrice' });
		if (step === 1) await business.subscribe();
		await business.use(1000);
		await business.run();
		business.wait(STEP_MS);
		const { tie } = await inspect(business.ledger, openBook);
		sizes.push(Object.keys(tie.tariffs).length);
	}
	// Periods are kept for 100 days after their end, so they span 9 steps at most.
	expect(Math.max(...sizes)).toBeLessThanOrEqual(9);
	await business.closeBooks();
	expect(business.invoiced()).toBe((15 * 16) / 2);
});
