import fc from 'fast-check';
import { LAYOUTS } from '../../lib/pricing/layout';
import { toMinorUnits } from '../../lib/pricing/currency';
import { predictInvoice } from '../../lib/pricing/invoice';
import { readPriceBook } from '../../lib/pricing/price-book';
import { rateUsage } from '../../lib/pricing/rate-usage';
import { HOUR_MS } from '../../lib/time';
import { ComputeTokenPrices } from '../../nodes/ComputeTokenPrices/ComputeTokenPrices.node';
import { CreateMeterEvent } from '../../nodes/CreateMeterEvent/CreateMeterEvent.node';
import { ExportStripeRateCard } from '../../nodes/ExportStripeRateCard/ExportStripeRateCard.node';
import { runChain, runNode } from '../support/engine';
import { stripeClient, useSimulator } from '../support/simulator';

// Costs become prices, prices go into the simulator, usage is posted, and the simulator invoices it.
// It shares no code with lib/, so its invoice checks our prediction and our units.

const RUNS = Number(process.env.INVOICE_RUNS ?? 6);
const MODELS = ['acme-4.1', 'Other/Model:8b', '=1+1'];
const customer = 'cus_1';

const simulator = useSimulator({ key: { preview: true } });

async function outputOf(running) {
	const { error, output } = await running;
	if (error) throw error;
	return output;
}

async function applyPrices(costs, pricing, layout) {
	const steps = [
		{ items: costs },
		{ node: new ComputeTokenPrices(), parameters: pricing },
		{ node: new ExportStripeRateCard(), parameters: { operation: 'apply', layout } },
	];
	const [result] = await outputOf(runChain(steps, { credential: simulator.credential() }));
	return result;
}

/** Subscribes the customer to what Apply wrote, and gives the ID that their invoices go by. */
async function subscribe({ changes, layout }) {
	const ids = (kind) => changes.filter(({ object }) => object === kind).map(({ id }) => id);
	simulator.addCustomer(customer);
	if (layout === 'sharedMeter')
		return simulator.subscribeToPlan(customer, ids('pricing_plan')[0]).id;
	const items = ids('price').map((price) => ({ price }));
	return (await stripeClient(simulator).subscriptions.create({ customer, items })).id;
}

async function invoiceFor({ costs, pricing, requests }, layout) {
	simulator.reset();
	simulator.clock.advance(-3 * HOUR_MS);
	const applied = await applyPrices(costs, pricing, layout);
	const payer = await subscribe(applied);
	simulator.clock.advance(3 * HOUR_MS);
	const timestamp = new Date(Date.now() - 2 * HOUR_MS).toISOString();
	const records = requests.map((request, index) => ({
		id: `request-${index}`,
		stripe_customer_id: customer,
		timestamp,
		...request,
	}));
	await outputOf(
		runNode(new CreateMeterEvent(), {
			items: records,
			earlier: { Prices: applied.price_table },
			parameters: { layout, identifyBy: 'request', pricesNode: 'Prices' },
			credential: simulator.credential(),
		}),
	);
	return {
		invoice: simulator.upcomingInvoice(payer),
		records,
		book: readPriceBook(applied.price_table),
	};
}

const decimal = (min, max, places) =>
	fc.integer({ min, max }).map((units) => (units / 10 ** places).toFixed(places));
const cost = fc.oneof(decimal(10, 2000, 5), decimal(1, 500, 2));
const optionalCost = fc.option(cost, { nil: '', freq: 2 });

const tiersEndingAt = (ends1k) =>
	fc
		.tuple(...[...ends1k, ''].map(() => fc.integer({ min: 0, max: 60 })))
		.map((discounts) =>
			discounts.map((discount_pct, n) => ({ tier_end_1k: String(ends1k[n] ?? ''), discount_pct })),
		);

function scenario(layout, currency) {
	const isSpend = layout === 'spendMeter';
	const ends = fc.uniqueArray(fc.integer({ min: 1, max: 1500 }), { maxLength: isSpend ? 0 : 3 });
	return fc.tuple(fc.subarray(MODELS, { minLength: 1 }), ends).chain(([models, unsorted]) => {
		const ends1k = unsorted.toSorted((a, b) => a - b);
		const edges = ends1k.flatMap((end) => [end * 1000, end * 1000 + 1]);
		const count = fc.oneof(fc.integer({ min: 1, max: 900_000 }), fc.constantFrom(1, ...edges));
		const costRow = (model_id) =>
			fc.record({
				model_id: fc.constant(model_id),
				input_cost_per_1k: cost,
				output_cost_per_1k: cost,
				cache_cost_per_1k: optionalCost,
				cache_write_cost_per_1k: optionalCost,
			});
		const request = fc.record({
			model: fc.constantFrom(...models),
			input_tokens: count,
			output_tokens: count,
			cache_tokens: fc.option(count, { nil: 0 }),
			cache_write_tokens: fc.option(count, { nil: 0 }),
		});
		return fc.record({
			costs: fc.tuple(...models.map(costRow)),
			pricing: fc.record({
				currency: fc.constant(currency),
				globalMarkup: decimal(10, 50, 1).map(Number),
				// Fractions of a spend unit are carried by the ledger, which this path leaves out.
				roundingIncrement: fc.constantFrom('0.01', '0.0001', isSpend ? '0.000001' : 'none'),
				tiering: fc.constantFrom('volume', 'graduated'),
				tiers: tiersEndingAt(ends1k).map((values) => ({ values })),
			}),
			requests: fc.array(request, { minLength: 1, maxLength: 4 }),
		});
	});
}

describe.each(LAYOUTS)('%s', (layout) => {
	test('1,250,000 input tokens at 0.32 and 500,000 output at 0.48 are 640.00 USD', async () => {
		const costs = [{ model_id: 'm', input_cost_per_1k: '0.16', output_cost_per_1k: '0.24' }];
		const requests = [{ model: 'm', input_tokens: 1_250_000, output_tokens: 500_000 }];
		const { invoice } = await invoiceFor({ costs, pricing: {}, requests }, layout);
		expect(invoice).toMatchObject({ currency: 'usd', total: 64_000 });
	});

	test.each(['USD', 'JPY', 'KWD'])('any invoice in %s is as predicted', async (currency) => {
		const agrees = async (given) => {
			const { invoice, records, book } = await invoiceFor(given, layout);
			const usage = records.flatMap((record) => rateUsage(record, book));
			const { total } = predictInvoice(usage, { layout, currency });
			expect(invoice.currency).toBe(currency.toLowerCase());
			expect(invoice.total).toBe(toMinorUnits(total, currency).toNumber());
		};
		// The seed is the same for every test, so without this each currency would get the same tables.
		const seed = fc.readConfigureGlobal().seed + currency.charCodeAt(0);
		await fc.assert(fc.asyncProperty(scenario(layout, currency), agrees), { numRuns: RUNS, seed });
	});
});

test('a subscription on an earlier version of the pricing plan is named', async () => {
	const costs = [{ model_id: 'm', input_cost_per_1k: '0.16', output_cost_per_1k: '0.24' }];
	const apply = (globalMarkup) => applyPrices(costs, { globalMarkup }, 'sharedMeter');
	const first = await apply(2);
	await subscribe(first);
	expect((await apply(2)).subscriptions_to_move).toEqual([]);
	const [{ id }] = simulator.account.planSubscriptions.all();
	const old = first.changes.find(({ object }) => object === 'pricing_plan_version');
	expect((await apply(3)).subscriptions_to_move).toEqual([
		{ subscription: id, old_plan_version: old.id },
	]);
});
