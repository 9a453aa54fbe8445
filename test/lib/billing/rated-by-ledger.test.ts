import fc from 'fast-check';
import { readPrepared } from '../../../lib/billing/metering/check-event';
import { includedRulesOf } from '../../../lib/billing/plans/included';
import { setIncludedRules } from '../../../lib/billing/plans/set-included';
import { buildRateCard } from '../../../lib/billing/rate-card/desired';
import { checkLimits } from '../../../lib/billing/rate-card/limits';
import { planChanges } from '../../../lib/billing/rate-card/plan';
import { readSubscription } from '../../../lib/billing/subscriptions/find';
import { subscriptionFrom } from '../../../lib/billing/subscriptions/subscription';
import { DEFAULT_METER } from '../../../lib/pricing/layout';
import { readPriceBook } from '../../../lib/pricing/price-book';
import { ExportStripeRateCard } from '../../../nodes/ExportStripeRateCard/ExportStripeRateCard.node';
import { byId, FLAT_PLAN, price, useAccount } from '../../nodes/stripe-usage-billing/support';
import { runNode } from '../../support/engine';
import { stripeClient } from '../../support/simulator';
import { cardOf, tiered } from './rate-card/support';

const { simulator, client, applyPrices, one, subscribe, use } = useAccount();
const TIERS = tiered('small', 'input', 'volume', 1000, ['2', '1']);

/** Applies prices as the ledger gives them, and subscribes Ada with them. */
async function subscribeWithLedger(rows, layout) {
	const meter = JSON.stringify({ ...DEFAULT_METER, layout });
	const items = rows.map((row) => ({ ...row, meter, rated_by_ledger: true }));
	const { error } = await runNode(new ExportStripeRateCard(), {
		items,
		parameters: { operation: 'apply' },
		credential: simulator.credential(),
	});
	expect(error).toBeUndefined();
	const order = { customer: byId('cus_ada'), ...FLAT_PLAN };
	const made = await one('subscription', 'subscribe', order, { earlier: { Prices: items } });
	expect(made.warnings).toEqual([]);
	return readSubscription(client(), made.subscription_id);
}

test('a spend meter takes tiers and included tokens only with the ledger', async () => {
	expect(() => cardOf(TIERS, 'spendMeter')).toThrow('has tiers');
	const subscription = await subscribeWithLedger(TIERS, 'spendMeter');
	expect(includedRulesOf(subscription)).toEqual([{ tokens: 1000 }]);
});

test('under Meter per Price, a customer starts with the fee and one flat, plain price', async () => {
	const { items } = await subscribeWithLedger([...TIERS, price('output', '3')], 'meterPerPrice');
	expect(items.map((item) => item.price.lookup_key)).toEqual([
		'ai_tokens:fee:usd:10000',
		'ai_tokens_small_output',
	]);
});

test('the ledger lifts the cap on the number of prices', () => {
	const rows = Array.from({ length: 101 }, (_, n) => price('input', '1', { model_id: `m${n}` }));
	const meter = { ...DEFAULT_METER, layout: 'meterPerPrice' };
	const card = buildRateCard(readPriceBook(rows), meter, 'AI', { ratedByLedger: true });
	expect(checkLimits(card, 'flexible')).toEqual([]);
});

test('included tokens are read from free tiers until they are set, and may be many', async () => {
	await applyPrices([price('input', '1')]);
	const { subscription_id: id } = await subscribe(FLAT_PLAN);
	const read = () => readSubscription(client(), id);
	expect(includedRulesOf(await read())).toEqual([
		{ tokens: 1000, model: 'small', tokenType: 'input' },
	]);
	const many = Array.from({ length: 60 }, (_, n) => ({ tokens: n, model: `模型 😀 "${n}"` }));
	for (const rules of [many, [{ tokens: 5 }], []]) {
		await setIncludedRules(client(), await read(), rules);
		expect(includedRulesOf(await read())).toEqual(rules);
	}
	const edited = { ...(await read()), metadata: { included_tokens_1: '1000' } };
	expect(() => includedRulesOf(edited)).toThrow('unreadable');
});

describe("the spend meter's invoice line", () => {
	test.each([
		['USD', 4_614_999_999, 4614, 461, 'AI Usage, in steps of 0.001 USD'],
		['USD', 4_615_000_000, 4615, 462, 'AI Usage, in steps of 0.001 USD'],
		['JPY', 12_500_000_000, 125, 13, 'AI Usage, in steps of 0.1 JPY'],
	])('in %s turns %i billionths into %i units', async (currency, value, quantity, total, name) => {
		await applyPrices([price('input', '1', { currency })], 'spendMeter');
		const { subscription_id: subscription } = await subscribe();
		await use(value, 'ai_tokens_spend');
		const invoice = await stripeClient(simulator).invoices.createPreview({ subscription });
		expect(invoice.total).toBe(total);
		expect(invoice.lines.data).toMatchObject([{ quantity }]);
		expect(simulator.account.products.all()).toMatchObject([{ name, unit_label: 'unit' }]);
	});

	test('rounds to the same cent as the exact amount', () => {
		const [{ package: size }] = cardOf([price('input', '1')], 'spendMeter').prices;
		fc.assert(
			fc.property(fc.bigInt(0n, 10n ** 15n), (billionths) => {
				const tenths = billionths / BigInt(size.units);
				return (tenths + 5n) / 10n === (billionths + 5_000_000n) / 10_000_000n;
			}),
			{ seed: 1 },
		);
	});

	test('keeps the price that release 0.1 made', async () => {
		const card = cardOf([price('input', '1')], 'spendMeter');
		await applyPrices([price('input', '1')], 'spendMeter');
		const [{ product, recurring, metadata }] = simulator.account.prices.all();
		const old = await client().post('/v1/prices', {
			currency: 'usd',
			product,
			metadata,
			lookup_key: 'ai_tokens_spend',
			transfer_lookup_key: true,
			recurring: { interval: 'month', usage_type: 'metered', meter: recurring.meter },
			unit_amount_decimal: '0.0000001',
		});
		expect((await planChanges(client(), card)).at(-1)).toMatchObject({
			action: 'keep',
			id: old.id,
		});
	});
});

test.each([
	[{}, undefined, false],
	[{ cancel_at_period_end: true }, 2_000_000, true],
	[{ cancel_at: 2000 }, 2_000_000, true],
	[{ cancel_at: 1500 }, 1_500_000, true],
	[{ cancel_at: 9000 }, 9_000_000, false],
])('a subscription with %j ends at %s', (fields, cancelAtMs, endsWithPeriod) => {
	const recurring = { meter: 'mtr_1', interval: 'week', interval_count: 2 };
	const item = { created: 1, current_period_start: 1000, current_period_end: 2000 };
	const raw = { customer: 'cus_ada', currency: 'usd', billing_cycle_anchor: 7, ...fields };
	expect(subscriptionFrom(raw, [{ ...item, price: { recurring } }])).toMatchObject({
		cancelAtMs,
		endsWithPeriod,
		cycle: { unit: 'week', count: 2, anchorMs: 7000 },
	});
});

test("a prepared event is checked against its customer's test clock", () => {
	const timestamp = '2030-01-01T00:00:00.000Z';
	const event = { event_name: 'e', identifier: 'i', stripe_customer_id: 'cus_ada', payload: {} };
	const read = (test_clock_time) => () => readPrepared({ ...event, timestamp, test_clock_time }, 0);
	expect(read(undefined)).toThrow('in the future');
	expect(read(timestamp)).not.toThrow();
	expect(read('2030-03-01T00:00:00Z')).toThrow('35 days old');
	expect(read('soon')).toThrow('is not a time');
});
