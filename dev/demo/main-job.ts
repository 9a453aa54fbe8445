// The package's main job, from costs to an invoice, through the shipped workflows.
import type { IDataObject } from 'n8n-workflow';
import { CUSTOMERS, PRICES, RECEIPTS } from '../../lib/ledger/format-1/tables';
import { writeCsv } from '../../lib/tables';
import { HOUR_MS } from '../../lib/time';
import type { Execution } from '../n8n/api';
import { edited, type Edits } from '../n8n/edit-workflow';
import type { Stack } from '../n8n/stack';
import type { SimulatorServer } from '../simulator';
import { Canvas } from '../workflows/builder';
import { getRows } from '../workflows/data-tables';
import { builtIn, manualTrigger, ours } from '../workflows/nodes';
import type { UsageFile } from './usage-file';

const EXAMPLE_COSTS = {
	input: '0.16',
	output: '0.24',
	cache: '0.016',
	cache_write: '0.2',
	unit: '25',
};

/** Gives each model in a user's file the example costs, for the token types that it uses. */
function costsFor({ lines }: UsageFile): Edits {
	const rows = [...new Set(lines.map(({ model }) => model))].map((model_id) => {
		const types = lines.filter(({ model }) => model === model_id).map(({ tokenType }) => tokenType);
		if (types.some((type) => type !== 'unit')) types.push('input', 'output');
		const costs = Object.entries(EXAMPLE_COSTS).map(([type, cost]) => [
			`${type}_cost_per_1k`,
			types.includes(type) ? cost : '',
		]);
		return { model_id, ...Object.fromEntries(costs) };
	});
	const costText = writeCsv(Object.keys(rows[0]), rows);
	return { parameters: { 'Compute prices': { source: 'text', costText } } };
}

const billing = (resource: string, operation: string, subject: string, field: string) =>
	ours('stripeUsageBilling', {
		resource,
		operation,
		[subject]: { __rl: true, mode: 'id', value: `={{ $json.${field} }}` },
		pricesNode: 'Read prices',
		...(operation === 'preview' && { receiptsNode: 'Read receipts' }),
	});

/** Subscribing is safe to repeat, so one workflow serves before the usage and after it. */
const invoiceWorkflow = (customers: string[]) =>
	new Canvas('Demo: subscribe and preview invoices')
		.row([0, 0], {
			'Run by hand': manualTrigger(),
			'Read prices': getRows(PRICES),
			'Read receipts': getRows(RECEIPTS),
			Customers: {
				...builtIn('set', 3.4, {
					mode: 'raw',
					jsonOutput: JSON.stringify({ customer: customers }),
				}),
				executeOnce: true,
			},
			'One item each': builtIn('splitOut', 1, { fieldToSplitOut: 'customer' }),
			Subscribe: billing('subscription', 'subscribe', 'customer', 'customer'),
			'Preview invoice': billing('invoice', 'preview', 'subscription', 'subscription_id'),
		})
		.toJSON();

function outputOf(execution: Execution, node: string): IDataObject[] {
	if (execution.error) throw new Error(execution.error);
	return execution.output(node);
}

export type MainJob = Awaited<ReturnType<typeof runMainJob>>;

/** Without `ownFile`, the workflows run as they are shipped. */
export async function runMainJob(
	stack: Stack,
	simulator: SimulatorServer,
	file: UsageFile,
	{ ownFile = false } = {},
) {
	const { api, tables } = stack.n8n;
	const pricing = await api.run(await stack.import('0.1/pricing', ownFile ? costsFor(file) : {}));
	const [rateCard = {}] = outputOf(pricing, 'Export CSV files');

	await stack.publish('0.1/usage-intake');
	const hourly = await stack.import('0.1/hourly-metering', {
		settings: { bill_late_usage_now: ownFile },
	});
	const mapped = [...file.customerRefs].map(([customer_ref, stripe_customer_id]) => ({
		customer_ref,
		stripe_customer_id,
	}));
	if (mapped.length > 0) await tables.insert(CUSTOMERS, mapped);
	await tables.create(RECEIPTS);

	const customers = [...new Set(file.lines.map(({ customer }) => customer))];
	customers.forEach((customer) => simulator.addCustomer(customer));
	const invoicing = await api.addWorkflow(
		edited(invoiceWorkflow(customers), { credentials: stack.credentials }),
	);
	// Stripe invoices no usage from before a subscription, so these begin a while ago.
	simulator.clock.advance(-2 * HOUR_MS);
	outputOf(await api.run(invoicing), 'Subscribe');
	simulator.clock.advance(2 * HOUR_MS);

	const acknowledged = await stack.sendUsage(file.bytes, {
		'content-type': 'application/octet-stream',
	});
	const meter = async () => {
		const before = simulator.events.length;
		const { error } = await api.run(hourly);
		return { error, newEvents: simulator.events.length - before };
	};
	const runs = [await meter(), await meter()] as const;
	const invoices = outputOf(await api.run(invoicing), 'Preview invoice');
	return { rateCard, acknowledged, runs, invoices, receipts: await tables.rows(RECEIPTS) };
}
