import './support/plain-pages';
import { DAY, HOUR } from '../support/business';
import { Company, flat, recordOf } from './support/company';

/** Stripe allows 500 reads for each payment, and this many a month however few the payments. */
const MONTHLY_ALLOWANCE = 10_000;
const CUSTOMERS = Array.from({ length: 20 }, (_, index) => `cus_${index}`);
const MODELS = Array.from({ length: 20 }, (_, index) => `model${index}`);
const PRICES = Object.fromEntries(
	MODELS.map((model) => [model, { input: flat('0.01'), output: flat('0.03') }]),
);

const usageOf = (models: string[], timeMs: number) =>
	CUSTOMERS.flatMap((customer) =>
		models.map((model) =>
			recordOf({ customer, model, timeMs, quantities: { input: 9, output: 9 } }),
		),
	);

test.each([
	['idle', 'spendMeter', 0],
	['active', 'spendMeter', 20],
	['idle', 'meterPerPrice', 0],
	['active', 'meterPerPrice', 5],
])(
	"20 %s customers with 40 prices under %s stay within Stripe's read allowance",
	async (_, layout, modelsInUse) => {
		const company = new Company(layout);
		await company.setPrices(PRICES);
		// Made in Stripe, a subscription has an item for every price, which is the most to read.
		for (const customer of CUSTOMERS) await company.signUpInStripe(customer);
		await company.run();
		company.wait(30 * DAY + 3 * HOUR);

		// The dearest day of the month: all 20 periods end on it, and their invoices are audited.
		const before = company.simulator.counts().reads;
		await company.send(usageOf(MODELS.slice(0, modelsInUse), company.nowMs));
		for (let hour = 0; hour < 24; hour++) {
			company.wait(HOUR);
			expect((await company.run()).summary.problems).toEqual([]);
		}
		const reads = company.simulator.counts().reads - before;
		expect(company.invoices('cus_0')).toHaveLength(1);
		expect(31 * reads).toBeLessThan(MONTHLY_ALLOWANCE);
	},
);
