import { join } from 'node:path';
import { type N8n, startN8n } from '../n8n/instance';
import { startSimulatorProcess } from '../simulator/process';
import type { NodeSpec } from '../workflows/builder';
import { builtIn, ours } from '../workflows/nodes';
import {
	type Benchmark,
	type Figure,
	LATENCY_MS,
	median,
	timeWorkflow,
	workflowAround,
} from './harness';
import { startTlsFront } from './tls-front';

type Simulator = Awaited<ReturnType<typeof startSimulatorProcess>>;

const CUSTOMERS = 1000;
const TOKENS_PER_EVENT = 100;
const RUNS = 3;

interface Subject {
	node: NodeSpec;
	events: number;
}

const BUILT_IN: Subject = {
	events: 200,
	node: builtIn('stripe', 1, {
		resource: 'meterEvent',
		operation: 'create',
		eventName: 'ai_tokens',
		customerId: '={{ $json.stripe_customer_id }}',
		value: '={{ $json.value }}',
	}),
};

const OURS = [
	{ name: 'v2', times: 20, events: 5000, node: ours('createMeterEvent') },
	{ name: 'stream', times: 250, events: 30_000, node: ours('createMeterEvent', { api: 'stream' }) },
];

/** Hourly totals that all differ, so each is one event. */
const totals = (count: number) => `
const timestamp = new Date(Date.now() - 2 * 3600000).toISOString();
return Array.from({ length: ${count} }, (_, index) => ({ json: {
	stripe_customer_id: 'cus_' + (index % ${CUSTOMERS}),
	model: 'model-' + Math.floor(index / ${CUSTOMERS}),
	token_type: 'input',
	value: ${TOKENS_PER_EVENT},
	timestamp,
} }));`;

async function addWorkflow({ api }: N8n, simulator: Simulator, { node, events }: Subject) {
	const [type, data] =
		node === BUILT_IN.node
			? ['stripeApi', { secretKey: simulator.key }]
			: ['stripeRestrictedKeyApi', { apiKey: simulator.key, baseUrl: simulator.url }];
	const credentials = { [type]: await api.addCredential(type, 'Simulator', data) };
	const workflow = workflowAround(node, totals(events));
	const nodes = workflow.nodes.map((one) =>
		one.type === node.type ? { ...one, credentials } : one,
	);
	return await api.addWorkflow({ ...workflow, nodes });
}

/** The median over whole workflow runs. A run counts only if the simulator holds every token once. */
async function eventsPerSecond(n8n: N8n, simulator: Simulator, subject: Subject): Promise<number> {
	const id = await addWorkflow(n8n, simulator, subject);
	const rates: number[] = [];
	for (let run = 0; run < RUNS; run++) {
		await simulator.reset();
		await simulator.addMeter('ai_tokens');
		const ms = await timeWorkflow(n8n, id);
		const { totalValue } = await simulator.counts();
		const due = subject.events * TOKENS_PER_EVENT;
		if (totalValue !== due) throw new Error(`${totalValue} tokens were billed, of ${due}`);
		rates.push((subject.events * 1000) / ms);
	}
	return median(rates);
}

async function measure(n8n: N8n, simulator: Simulator): Promise<Figure[]> {
	const baseline = await eventsPerSecond(n8n, simulator, BUILT_IN);
	const figures: Figure[] = [
		{
			name: `Built-in Stripe node, ${BUILT_IN.events} events`,
			value: `${baseline.toFixed(1)} a second`,
		},
	];
	for (const { name, times, ...subject } of OURS) {
		const rate = await eventsPerSecond(n8n, simulator, subject);
		figures.push({
			name: `Create Meter Event, ${name}, ${subject.events.toLocaleString('en')} events`,
			value: `${Math.round(rate)} a second, ${Math.floor(rate / baseline)} times the built-in node`,
			target: { text: `at least ${times} times`, holds: rate >= times * baseline },
		});
	}
	return figures;
}

async function measureInN8n(simulator: Simulator, env = {}): Promise<Figure[]> {
	const preload = JSON.stringify(join(__dirname, 'redirect-stripe.js'));
	const redirect = { NODE_OPTIONS: `--require ${preload}`, STRIPE_SIMULATOR_URL: simulator.url };
	const n8n = await startN8n({ env: { ...redirect, ...env } });
	return await measure(n8n, simulator).finally(n8n.stop);
}

/** The targets are set for plain http. Over https, the server's half of each handshake takes our cores too. */
async function measureOverTls(simulator: Simulator): Promise<Figure[]> {
	const { url, env, stop } = await startTlsFront(simulator.url);
	const figures = await measureInN8n({ ...simulator, url }, env).finally(stop);
	return figures.map(({ name, value }) => ({ name: `${name}, https`, value }));
}

/** Posting with a live-mode key, against a simulator that enforces Stripe's rate limits. */
export const posting: Benchmark = async () => {
	const settings = { latencyMs: LATENCY_MS, anyCustomer: true, rateLimits: true };
	const simulator = await startSimulatorProcess(settings);
	try {
		return [...(await measureInN8n(simulator)), ...(await measureOverTls(simulator))];
	} finally {
		await simulator.stop();
	}
};
