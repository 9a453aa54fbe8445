// The same customers, prices and records for the frozen 0.1 workflows and for today's.
import { createHash } from 'node:crypto';
import { HOUR_MS, startOfHour, toIso } from '../../lib/time';
import { Billing } from '../n8n/billing';
import type { Stack } from '../n8n/stack';
import { startSimulatorProcess } from '../simulator/process';
import { LATENCY_MS, timeWorkflow } from './harness';

export type Simulator = Awaited<ReturnType<typeof startSimulatorProcess>>;

const MODELS = ['small', 'large'];
const RECORDS_PER_CALL = 5000;

/** At the workflows' markup of 2, an input token is one cent and an output token two. */
const COSTS = { values: MODELS.map((model_id) => ({ model_id, input: '5', output: '10' })) };

/** Ids and counts are as random as real ones, so that they deflate no better. */
const noise = (seed: string) => createHash('sha256').update(seed).digest();
const nameFrom = (bytes: Buffer, length: number) =>
	bytes.toString('base64url').replace(/[-_]/g, 'x').slice(0, length);

export const CUSTOMERS = Array.from(
	{ length: 1000 },
	(_, n) => `cus_${nameFrom(noise(`c${n}`), 14)}`,
);

export const startStripe = () => startSimulatorProcess({ latencyMs: LATENCY_MS, rateLimits: true });

/** Records of the last full hour, and what each customer owes for them. */
export class Load {
	private serial = 0;
	private readonly hourMs = startOfHour(Date.now()) - HOUR_MS;
	private readonly cents = new Map<string, number>();

	records(count: number) {
		return Array.from({ length: count }, () => {
			const n = this.serial++;
			const bytes = noise(`r${n}`);
			const record = {
				id: `chatcmpl-${nameFrom(bytes, 29)}`,
				stripe_customer_id: CUSTOMERS[n % CUSTOMERS.length]!,
				model: MODELS[Math.floor(n / CUSTOMERS.length) % MODELS.length]!,
				timestamp: toIso(this.hourMs + (bytes.readUInt32BE(24) % HOUR_MS)),
				input_tokens: 100 + (bytes.readUInt16BE(28) % 4000),
				output_tokens: 10 + (bytes.readUInt16BE(30) % 800),
			};
			const before = this.cents.get(record.stripe_customer_id) ?? 0;
			this.cents.set(
				record.stripe_customer_id,
				before + record.input_tokens + 2 * record.output_tokens,
			);
			return record;
		});
	}

	/** Gives the time that the intake took. */
	async send(stack: Stack, count: number): Promise<number> {
		let ms = 0;
		for (let sent = 0; sent < count; sent += RECORDS_PER_CALL) {
			const body = JSON.stringify(this.records(Math.min(RECORDS_PER_CALL, count - sent)));
			const started = performance.now();
			await stack.sendUsage(body);
			ms += performance.now() - started;
		}
		return ms;
	}

	/** A figure counts only if each customer's next invoice is right to the cent. */
	async check(simulator: Simulator): Promise<void> {
		const invoiced = await simulator.upcomingTotals();
		for (const customer of CUSTOMERS) {
			const due = this.cents.get(customer) ?? 0;
			if (invoiced[customer] === due) continue;
			throw new Error(`${customer} would be invoiced ${invoiced[customer]} cents, and owes ${due}`);
		}
	}
}

/** Saves prices, publishes the intake, and gives the id of the workflow that bills. */
export type Release = (stack: Stack) => Promise<string>;

/** `folder` is '' or 'postgres/'. Its shipped layout is Meter per Price. */
export const release01 =
	(folder = ''): Release =>
	async (stack) => {
		const parameters = { 'Compute prices': { costs: COSTS } };
		await timeWorkflow(stack.n8n, await stack.import('0.1/pricing', { parameters }));
		await stack.publish(`0.1/${folder}usage-intake`);
		return await stack.import(`0.1/${folder}hourly-metering`);
	};

export const current =
	(options: object = {}): Release =>
	async (stack) => {
		const billing = await Billing.publish(stack);
		await billing.savePrices({ compute: { costs: COSTS }, options });
		return billing.id;
	};

export const HOURLY_TRIGGER = 'Every hour';

/** Starts from empty tables and an empty Stripe account, and ends after a first run with no usage. */
export async function setUp(stack: Stack, simulator: Simulator, release: Release) {
	await stack.unpublishAll();
	await stack.n8n.tables.dropAll();
	await simulator.reset();
	const workflow = await release(stack);
	await simulator.subscribeAll(CUSTOMERS);
	const run = () => timeWorkflow(stack.n8n, workflow, HOURLY_TRIGGER);
	await run();
	const load = new Load();

	/** Stores records, bills them, and checks the invoices. */
	async function bill(records: number) {
		const intakeMs = await load.send(stack, records);
		const before = await simulator.counts();
		const runMs = await run();
		await load.check(simulator);
		return { intakeMs, runMs, events: (await simulator.counts()).events - before.events };
	}
	return { workflow, load, run, bill };
}
