// The package's main job, from costs to an invoice, through the shipped workflow.
import { Decimal, sum } from '../../lib/decimal';
import { tablesFor } from '../../lib/ledger/tables';
import { writeCsv } from '../../lib/tables';
import { HOUR_MS } from '../../lib/time';
import { Billing } from '../n8n/billing';
import type { Stack } from '../n8n/stack';
import type { SimulatorServer } from '../simulator';
import type { SentLine, UsageFile } from './usage-file';

/** Per 1K. The first two are those of the shipped example. */
const EXAMPLE_COSTS: Record<string, string> = {
	input: '0.16',
	output: '0.24',
	cache: '0.016',
	cache_write: '0.2',
	unit: '25',
};
const MARKUP = 2;

/** Worked out here, apart from the ledger, to be compared with Stripe's invoice. */
export const dueFor = ({ tokenType, amount }: SentLine): Decimal =>
	amount
		.times(EXAMPLE_COSTS[tokenType] ?? 0)
		.times(MARKUP)
		.div(1000);

/** Gives each model in a user's file the example costs, for the token types that it uses. */
function costsFor({ lines }: UsageFile): string {
	const rows = [...new Set(lines.map(({ model }) => model))].map((model_id) => {
		const types = lines.filter(({ model }) => model === model_id).map(({ tokenType }) => tokenType);
		if (types.some((type) => type !== 'unit')) types.push('input', 'output');
		const costs = Object.entries(EXAMPLE_COSTS).map(([type, cost]) => [
			`${type}_cost_per_1k`,
			types.includes(type) ? cost : '',
		]);
		return { model_id, ...Object.fromEntries(costs) };
	});
	return writeCsv(Object.keys(rows[0]), rows);
}

/** A file's usage is mostly from before the demo's subscriptions, so the ledger holds it. */
async function billOldUsage(billing: Billing): Promise<void> {
	let released = 0;
	for (const cause of ['too_old', 'no_subscription']) {
		released += (await billing.release({ cause, decision: 'bill_now' })).released;
	}
	if (released > 0) await billing.run();
}

export type MainJob = Awaited<ReturnType<typeof runMainJob>>;

/** Without `ownFile`, the workflow runs as it is shipped. */
export async function runMainJob(
	stack: Stack,
	simulator: SimulatorServer,
	file: UsageFile,
	{ ownFile = false } = {},
) {
	const billing = await Billing.publish(stack);
	const saving = await billing.savePrices(ownFile ? { costText: costsFor(file) } : {});
	const [rateCard = {}] = saving.output('Export CSV files');

	const mapped = [...file.customerRefs].map(([customer_ref, stripe_customer_id]) => ({
		customer_ref,
		stripe_customer_id,
	}));
	await stack.store().insert(tablesFor().customers, mapped);
	const customers = [...new Set(file.lines.map(({ customer }) => customer))];
	customers.forEach((customer) => simulator.addCustomer(customer));
	simulator.clock.advance(-2 * HOUR_MS);
	const subscriptions = await billing.subscribe(customers);
	simulator.clock.advance(2 * HOUR_MS);

	const acknowledged = await billing.sendUsage(file.bytes, {
		'content-type': 'application/octet-stream',
	});
	await billing.run();
	if (ownFile) await billOldUsage(billing);
	const firstEvents = simulator.events.length;
	const lastRun = await billing.run();

	const usage = await billing.usageOf(customers);
	const invoices = customers.map((customer, index) => {
		const { total } = simulator.upcomingInvoice(String(subscriptions[index]?.subscription_id));
		return {
			customer,
			due: sum(file.lines.filter((line) => line.customer === customer).map(dueFor)),
			inStripe: new Decimal(total).div(100),
			cost: new Decimal(String(usage[index]?.cost)),
		};
	});
	const newEvents = [firstEvents, simulator.events.length - firstEvents] as const;
	return { billing, rateCard, acknowledged, newEvents, lastRun, invoices };
}
