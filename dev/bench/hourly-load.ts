import { PRICES } from '../../lib/ledger/format-1/tables';
import { DEFAULT_METER } from '../../lib/pricing/layout';
import { HOUR_MS, startOfHour, toIso } from '../../lib/time';
import type { Stack } from '../n8n/stack';
import { startSimulatorProcess } from '../simulator/process';
import { LATENCY_MS, timeWorkflow } from './harness';

const CUSTOMERS = 1000;
const MODELS = ['small', 'large'];
const TYPES = ['input', 'output'];
const RECORDS_PER_CALL = 5000;

type Simulator = Awaited<ReturnType<typeof startSimulatorProcess>>;

export const startStripe = () =>
	startSimulatorProcess({ latencyMs: LATENCY_MS, rateLimits: true, anyCustomer: true });

/** The shipped intake and hourly workflows under load. `folder` is '' or 'postgres/'. */
export async function hourlyLoad(stack: Stack, simulator: Simulator, folder = '') {
	const meter = JSON.stringify({ ...DEFAULT_METER, layout: 'meterPerPrice' });
	const prices = MODELS.flatMap((model_id) =>
		TYPES.map((token_type) => ({ model_id, token_type, client_price_per_1k: '0.32', meter })),
	);
	await stack.n8n.tables.insert(PRICES, prices);
	for (const { model_id, token_type } of prices)
		await simulator.addMeter(`ai_tokens_${model_id}_${token_type}`);
	await stack.publish(`0.1/${folder}usage-intake`);
	const hourly = await stack.import(`0.1/${folder}hourly-metering`);
	let [serial, tokensDue] = [0, 0];

	/** Stores records of the last full hour, bills them, and checks that Stripe has every token. */
	return async (records: number) => {
		const hour = startOfHour(Date.now()) - HOUR_MS;
		const record = (n: number) => ({
			id: `req_${n}`,
			stripe_customer_id: `cus_${n % CUSTOMERS}`,
			model: MODELS[Math.floor(n / CUSTOMERS) % MODELS.length],
			timestamp: toIso(hour + ((n * 31) % HOUR_MS)),
			input_tokens: 100 + (n % 900),
			output_tokens: 10 + (n % 90),
		});
		const started = performance.now();
		for (let stored = 0; stored < records; stored += RECORDS_PER_CALL) {
			const usage = Array.from({ length: RECORDS_PER_CALL }, () => record(serial++));
			for (const one of usage) tokensDue += one.input_tokens + one.output_tokens;
			await stack.sendUsage(usage);
		}
		const intakeMs = performance.now() - started;
		const before = await simulator.counts();
		const runMs = await timeWorkflow(stack.n8n, hourly);
		const { totalValue, events } = await simulator.counts();
		if (totalValue !== tokensDue)
			throw new Error(`Stripe holds ${totalValue} of ${tokensDue} tokens`);
		return { intakeMs, runMs, events: events - before.events };
	};
}
