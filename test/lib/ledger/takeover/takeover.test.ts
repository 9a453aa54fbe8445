import { DAYS, readEntries } from '../../../../lib/ledger/books/entries';
import { inspect } from '../../../../lib/ledger/books/transaction';
import { releaseHeld } from '../../../../lib/ledger/held';
import { openLedger } from '../../../../lib/ledger/ledger';
import { getPrices } from '../../../../lib/ledger/prices';
import { advance } from '../../release-0.1/ledger/support/hourly-run';
import { DAY, flatPrices, HOUR, MINUTE, runWorkflow } from '../support/business';
import { OldBusiness } from './support/old-business';

// At 10 USD for 1,000 tokens, a token is a cent.
async function onRelease01(layout = 'meterPerPrice', included = []) {
	const business = new OldBusiness(layout);
	await business.oldSavePrices(flatPrices({ small: 10 }));
	const subscription = await business.oldSubscribe('cus_1', included);
	business.wait(HOUR);
	return { business, subscription };
}

async function billed(business, tokens, more = {}) {
	const record = business.oldUse(tokens, more);
	await business.oldRun();
	business.wait(HOUR);
	return record;
}

/** Every run is green to the end, and nothing is held. */
async function closeQuietly(business) {
	const problems = [];
	for (const ms of [0, DAY, 31 * DAY, 2 * HOUR, 32 * DAY, 2 * HOUR]) {
		business.wait(ms);
		problems.push(...(await business.run()).summary.problems);
	}
	expect({ problems, held: await business.held() }).toEqual({ problems: [], held: [] });
	return business.invoiced();
}

const causes = async (business) => (await business.held()).map(({ cause }) => cause).sort();

describe('prices', () => {
	test('the stored layout outlives the new default, also where prices are saved first', async () => {
		const { business } = await onRelease01();
		await billed(business, 1000);
		await business.savePrices(flatPrices({ small: 20 }));
		expect(JSON.parse((await getPrices(business.ledger))[0].meter).layout).toBe('meterPerPrice');
		expect((await getPrices(business.ledger, business.nowMs - 1))[0].client_price_per_1k).toBe(
			'10',
		);
		business.wait(HOUR);
		await business.use(1000);
		expect(await closeQuietly(business)).toBe(30);
	});

	test('a damaged table stops the run, and saving prices mends it in the same layout', async () => {
		const { business } = await onRelease01();
		business.old.prices[0].client_price_per_1k = 'ten';
		expect((await business.run()).summary.problems[0]).toMatch(/billing_prices cannot be read/);
		const { rows } = await business.savePrices(flatPrices({ small: 10 }));
		expect(JSON.parse(rows[0].meter).layout).toBe('meterPerPrice');
	});

	test('prices with no ledger beside them point to the PostgreSQL import', async () => {
		const { business } = await onRelease01();
		expect((await business.run()).alerts).toMatchObject([
			{ text: expect.stringMatching(/import-postgres/) },
		]);
	});

	test('what the old pricing workflow saves later is followed too', async () => {
		const { business } = await onRelease01('spendMeter');
		await business.run();
		business.wait(HOUR);
		await business.oldSavePrices(flatPrices({ small: 30 }));
		await business.use(1000);
		expect(await closeQuietly(business)).toBe(30);
	});
});

describe('the old workflows', () => {
	test.each(['spendMeter', 'meterPerPrice', 'sharedMeter'])(
		'in the %s layout the hourly one stops, and the intake is still drained',
		async (layout) => {
			const business = new OldBusiness(layout, { key: { preview: true } });
			await business.oldSavePrices(flatPrices({ small: 10 }));
			await business.oldSubscribe();
			business.wait(HOUR);
			await billed(business, 1000);
			business.oldUse(200);
			const { alerts } = await business.run();
			expect(alerts.map(({ text }) => text)).toEqual([expect.stringMatching(/taken over/)]);
			business.oldUse(30);
			await expect(business.oldRun()).rejects.toThrow('The new hourly workflow has taken over');
			expect(await closeQuietly(business)).toBe(12.3);
		},
	);

	test.each(['Total', 'Freeze batch', 'Remember IDs', 'Post to Stripe', 'Record receipts'])(
		'a run that stalled after %s goes on, and nothing is billed twice',
		async (node) => {
			const { business } = await onRelease01();
			business.oldUse(1000, { id: undefined });
			business.oldUse(5, { model: 'unpriced' });
			const stalled = business.startOldRun();
			await advance(stalled, node);
			await business.run();
			await advance(stalled);
			await business.closeBooks();
			expect(business.invoiced()).toBe(10);
			expect(await business.held()).toMatchObject([{ cause: 'no_price', records: 1 }]);
		},
	);

	test('they go on billing while the new one cannot reach Stripe', async () => {
		const { business } = await onRelease01();
		await billed(business, 1000);
		business.simulator.revokeKey();
		expect((await business.run()).summary.ok).toBe(false);
		const { summary } = await runWorkflow(business.ledger, { id: 'no credential' });
		expect(summary.problems[0]).toMatch(/no Stripe credential/);
		business.simulator.restoreKey();
		await billed(business, 500);
		expect(await closeQuietly(business)).toBe(15);
	});

	test('a try-out in a sandbox, or under another ledger name, leaves them alone', async () => {
		const { business } = await onRelease01();
		await billed(business, 1000);
		const sandbox = new OldBusiness('meterPerPrice', { key: { live: false } });
		sandbox.live = false;
		const tried = await runWorkflow(business.ledger, { id: 'a', stripe: sandbox.stripe });
		expect(tried.summary.problems[0]).toMatch(/sandbox that has none of its customers/);
		const other = openLedger(business.store, { name: 'other', now: business.clock.now });
		await runWorkflow(other, { id: 'b', stripe: business.stripe });
		await billed(business, 500);
		expect(await closeQuietly(business)).toBe(15);
	});
});

describe('ids', () => {
	test('a repeat is dropped, a bucket grows, and a later record with an old id is held', async () => {
		const { business } = await onRelease01();
		const first = await billed(business, 1000);
		const bucket = await billed(business, 100, { cumulative: true });
		await business.run();
		await business.send([first, { ...bucket, input_tokens: 130 }]);
		await business.use(7, { id: first.id });
		await business.run();
		expect(await business.held()).toMatchObject([{ cause: 'conflict', amount: '0.07' }]);
		await releaseHeld(business.ledger, { cause: 'conflict', decision: 'bill_now' });
		expect(await closeQuietly(business)).toBe(11.37);
	});

	test('usage from before the oldest id is held, although the new ledger is young', async () => {
		const { business } = await onRelease01();
		const first = await billed(business, 1000);
		business.wait(50 * DAY);
		await business.oldRun();
		await business.send(first);
		await business.run();
		expect(await causes(business)).toEqual(['too_old']);
	});
});

describe('held usage', () => {
	test('it stays held, and a decision that 0.1 had not acted on counts', async () => {
		const { business } = await onRelease01();
		const old = new Date(business.nowMs - 40 * DAY).toISOString();
		business.oldUse(100, { timestamp: old });
		business.oldUse(20, { model: 'typo' });
		business.oldUse(3, { model: 'junk' });
		business.old.receive(
			[{ status: 'rejected', reason: 'Unreadable.', data: business.record(4000) }],
			business.nowMs,
		);
		await business.oldRun();
		business.old.release({ model: 'typo', set_model: 'small' });
		business.old.release({ model: 'junk', decision: 'discard' });
		await business.run();
		expect(await causes(business)).toEqual(['too_old', 'unreadable']);
		await releaseHeld(business.ledger, { cause: 'too_old', decision: 'bill_now' });
		await releaseHeld(business.ledger, { cause: 'unreadable', decision: 'discard' });
		expect(await closeQuietly(business)).toBe(1.2);
	});

	test.each([
		['has', { fail: 500, afterWrite: true }],
		['lacks', { fail: 500 }],
	])('an event in doubt that Stripe %s is decided, and never resent late', async (_, fault) => {
		const { business } = await onRelease01();
		business.oldUse(1000);
		business.simulator.inject(fault);
		await business.oldRun();
		business.simulator.clearFaults();
		business.wait(25 * HOUR);
		await business.run();
		expect(await causes(business)).toEqual(['in_doubt']);
		expect(await closeQuietly(business)).toBe(10);
	});

	test('one whose item has since been replaced waits for the operator', async () => {
		const { business, subscription } = await onRelease01();
		business.oldUse(1000);
		business.simulator.inject({ fail: 500, afterWrite: true });
		await business.oldRun();
		business.simulator.clearFaults();
		business.wait(25 * HOUR);
		await business.oldRun();
		await business.oldSavePrices(flatPrices({ small: 20 }));
		await business.oldMove(subscription);
		await business.closeBooks();
		expect(await causes(business)).toEqual(['in_doubt']);
		await expect(releaseHeld(business.ledger, { cause: 'in_doubt' })).rejects.toThrow(/decision/);
		await releaseHeld(business.ledger, { cause: 'in_doubt', decision: 'delivered' });
		expect(await closeQuietly(business)).toBe(10);
	});

	test('a fraction of a unit is not lost', async () => {
		const business = new OldBusiness();
		await business.oldSavePrices([
			{ model_id: 'gpu', token_type: 'unit', client_price_per_1k: '4000' },
		]);
		await business.oldSubscribe();
		business.wait(HOUR);
		const { stripe_customer_id, timestamp } = business.record(0);
		const hours = (value) => ({
			stripe_customer_id,
			timestamp,
			model: 'gpu',
			token_type: 'unit',
			value,
		});
		business.old.receive([hours('2.75')], business.nowMs);
		await business.oldRun();
		await business.send({ id: 'later', ...hours('0.25') });
		expect(await closeQuietly(business)).toBe(12);
	});
});

describe('periods', () => {
	test('included tokens go on counting across a change of price', async () => {
		const { business } = await onRelease01('meterPerPrice', [{ tokens: 1000 }]);
		await billed(business, 800);
		await business.savePrices(flatPrices({ small: 20 }));
		business.wait(HOUR);
		await business.use(700);
		expect(await closeQuietly(business)).toBe(10);
	});

	test('a subscription that 0.1 moved in mid-period passes the audit', async () => {
		const { business, subscription } = await onRelease01();
		await billed(business, 1000);
		await business.oldSavePrices(flatPrices({ small: 20 }));
		await business.oldMove(subscription);
		business.wait(10 * MINUTE);
		await billed(business, 100);
		await business.use(10);
		expect(await closeQuietly(business)).toBe(12.2);
	});

	test('one that was left on older prices keeps them to the end of its period', async () => {
		const { business, subscription } = await onRelease01('meterPerPrice', [{ tokens: 500 }]);
		await business.oldSavePrices(flatPrices({ small: 20 }));
		await billed(business, 1000);
		await business.use(100);
		const { alerts } = await business.run();
		expect(alerts.map(({ text }) => text).join()).toMatch(RegExp(`older prices.*${subscription}`));
		business.nowMs = Date.parse('2026-04-02T09:50:00Z');
		await business.use(10);
		business.wait(15 * MINUTE);
		await business.run();
		business.wait(DAY);
		await business.use(600);
		// 610 tokens at the old price, and then 100 at the new.
		expect(await closeQuietly(business)).toBe(8.1);
	});

	test('earlier prices on the Spend Meter are not rated again', async () => {
		const { business } = await onRelease01('spendMeter');
		await billed(business, 1000);
		await business.oldSavePrices(flatPrices({ small: 20 }));
		await billed(business, 100);
		await business.use(10);
		expect(await closeQuietly(business)).toBe(12.2);
	});

	test('what 0.1 lost before the upgrade is shown, and not invoiced by itself', async () => {
		const { business, subscription } = await onRelease01();
		await billed(business, 1000);
		await business.stripe.delete(`/v1/subscriptions/${subscription}`);
		business.wait(DAY);
		await business.closeBooks();
		expect(business.invoiced()).toBe(0);
		expect(await business.held()).toMatchObject([{ cause: 'not_invoiced', amount: '10' }]);
	});

	test('history and receipts count once, and a period with pruned receipts raises no alert', async () => {
		const { business } = await onRelease01();
		for (let step = 0; step < 7; step++) {
			await billed(business, 100);
			if (step < 6) business.oldUpdateHistory();
			business.wait(10 * DAY);
		}
		await business.oldRun();
		expect(business.old.receipts).toHaveLength(4);
		expect(await closeQuietly(business)).toBe(7);
		const entries = await inspect(business.ledger, (transaction) =>
			readEntries(transaction, DAYS, { fromMs: 0, toMs: business.nowMs }),
		);
		expect(entries.map(({ quantity, cost, amount }) => [quantity, cost, amount])).toEqual(
			Array(7).fill(['100', '0.5', '1']),
		);
	});
});

test('a takeover that fills the tables goes on in the room that it frees', async () => {
	const { business } = await onRelease01();
	const usage = Array.from({ length: 3000 }, () => business.record(1));
	business.old.receive(usage, business.nowMs);
	await business.oldRun();
	const used = [...(await business.store.sizes()).values()].reduce((a, b) => a + b);
	const spaceBytes = (business.store.options.maxBytes = used + 20_000);
	const ledger = openLedger(business.store, { now: business.clock.now, spaceBytes });
	await expect(runWorkflow(ledger, { id: 'full', stripe: business.stripe })).rejects.toThrow(
		/full/,
	);
	await runWorkflow(ledger, { id: 'next', stripe: business.stripe });
	await business.send(usage.slice(0, 10));
	expect(await closeQuietly(business)).toBe(30);
});

test("0.1's tables give way when space is short, and its ids are still known", async () => {
	const { business } = await onRelease01();
	const first = await billed(business, 1000);
	await business.run();
	await business.send(first);
	const tight = openLedger(business.store, { now: business.clock.now, spaceBytes: 1 });
	await runWorkflow(tight, { id: 'tight', stripe: business.stripe });
	expect([business.old.inbox, business.old.seen, business.old.receipts]).toEqual([[], [], []]);
	expect(await closeQuietly(business)).toBe(10);
});
