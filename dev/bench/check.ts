import { randomUUID } from 'node:crypto';
import { DAY_MS, HOUR_MS } from '../../lib/time';
import { Billing } from '../n8n/billing';
import { SECRET_HEADER, Stack } from '../n8n/stack';
import { startSimulator, type SimulatorServer } from '../simulator';
import { addGrant } from '../simulator/invoicing/credit-grants';
import { createSubscription } from '../simulator/subscriptions/subscription';
import { Canvas } from '../workflows/builder';
import { builtIn } from '../workflows/nodes';
import { type Benchmark, type Figure, median } from './harness';

const CUSTOMERS = Number(process.env.CUSTOMERS ?? 5000);
const RECORDS = Number(process.env.RECORDS ?? 1_000_000);
const RECORDS_PER_CALL = 5000;
const ROUNDS = Number(process.env.ROUNDS ?? 100);
const MAX_RATIO = 2;

/** Every record costs its customer 1 USD, and every customer has bought this much. */
const CREDIT_USD = 10_000;
const COSTS = 'model_id,input_cost_per_1k,output_cost_per_1k\nsmall,0.5,0.5';

const customerOf = (n: number) => `cus_${n % CUSTOMERS}`;

const recordOf = (customer: string) => ({
	...{ id: randomUUID(), stripe_customer_id: customer, model: 'small' },
	...{ input_tokens: 800, output_tokens: 200 },
});

function addPrepaidCustomers(simulator: SimulatorServer): void {
	simulator.clock.advance(-DAY_MS);
	const { account } = simulator;
	const items = account.prices.all().map(({ id }) => ({ price: id }));
	for (let n = 0; n < CUSTOMERS; n++) {
		const { id: customer } = simulator.addCustomer(customerOf(n));
		createSubscription(account, { customer, items, metadata: { token_billing_prepaid: 'true' } });
		addGrant(account, {
			customer,
			amount: { type: 'monetary', monetary: { currency: 'usd', value: 100 * CREDIT_USD } },
			applicability_config: { scope: { price_type: 'metered' } },
		});
	}
	simulator.clock.advance(DAY_MS);
}

/** Gives what each customer has used. */
async function fillLedger(stack: Stack, simulator: SimulatorServer): Promise<Map<string, number>> {
	const billing = await Billing.publish(stack);
	await billing.savePrices({ costText: COSTS });
	addPrepaidCustomers(simulator);
	const used = new Map<string, number>();
	for (let sent = 0; sent < RECORDS; sent += RECORDS_PER_CALL) {
		const customers = Array.from({ length: RECORDS_PER_CALL }, (_, n) => customerOf(sent + n));
		for (const customer of customers) used.set(customer, (used.get(customer) ?? 0) + 1);
		await stack.sendUsage(customers.map(recordOf));
	}
	const { api } = stack.n8n;
	const { status } = await api.ended(await api.start(billing.id, 'Every hour'), HOUR_MS);
	if (status !== 'success') throw new Error('The run that bills the records failed');
	return used;
}

async function publishEmptyWebhook({ n8n: { api } }: Stack): Promise<void> {
	const webhook = builtIn('webhook', 2.1, { httpMethod: 'POST', path: 'token-billing/empty' });
	await api.activate(
		await api.addWorkflow(new Canvas('Empty').add('In', [0, 0], webhook).toJSON()),
	);
}

async function timeOf(call: () => Promise<Response>) {
	const started = performance.now();
	const reply = (await (await call()).json()) as { remaining?: string };
	return { ms: performance.now() - started, left: Number(reply.remaining) };
}

/** The first half of the calls warms n8n up, and lets the process read the ledger's pages. */
const settled = (all: number[]) => median(all.slice(all.length / 2));

/** In a row, since the Webhook node answers early and leaves its execution to the next call. */
async function timeInARow(call: () => Promise<Response>): Promise<number> {
	const times = [];
	for (let round = 0; round < 2 * ROUNDS; round++) times.push((await timeOf(call)).ms);
	return settled(times);
}

/** One call at a time. Each check is for another customer, who has new usage in the inbox. */
async function measure(stack: Stack, used: Map<string, number>) {
	const times = { refused: [] as number[], check: [] as number[], hold: [] as number[] };
	const call = async (name: keyof typeof times, body: object, headers = {}) => {
		const { ms, left } = await timeOf(() => stack.webhook('check', { body, headers }));
		times[name].push(ms);
		return left;
	};
	for (let round = 0; round < 2 * ROUNDS; round++) {
		const stripe_customer_id = customerOf(round * 37);
		await stack.sendUsage(recordOf(stripe_customer_id));
		used.set(stripe_customer_id, (used.get(stripe_customer_id) ?? 0) + 1);
		const due = CREDIT_USD - used.get(stripe_customer_id)!;
		const hold = { stripe_customer_id, amount: 1, hold_id: `h${round}` };
		const isHolding = round % 4 === 0;
		const left = await call('check', { stripe_customer_id });
		if (left !== due || (isHolding && (await call('hold', hold)) !== due - 1)) {
			throw new Error(`${stripe_customer_id} has ${due} left, and the check says otherwise`);
		}
		await call('refused', {}, { [SECRET_HEADER]: 'wrong' });
	}
	return {
		builtIn: await timeInARow(() => stack.webhook('empty', { body: {} })),
		refused: settled(times.refused),
		check: settled(times.check),
		hold: settled(times.hold),
		first: times.check[0]!,
	};
}

export const check: Benchmark = async () => {
	const simulator = await startSimulator();
	const stack = await Stack.start(simulator.credential());
	try {
		const used = await fillLedger(stack, simulator);
		await publishEmptyWebhook(stack);
		const { requests } = simulator.counts();
		const ms = await measure(stack, used);
		const toStripe = simulator.counts().requests - requests;
		const ratio = (time: number, baseline: number) => (time / baseline).toFixed(2);
		const figure = (name: string, time: number): Figure => ({
			name,
			value: `${Math.round(time)} ms, ${ratio(time, ms.refused)} times the trigger and ${ratio(time, ms.builtIn)} times the Webhook node`,
		});
		const size = `${CUSTOMERS.toLocaleString('en-US')} prepaid customers and ${RECORDS.toLocaleString('en-US')} billed records`;
		return [
			{ name: 'An empty call to the Webhook node', value: `${Math.round(ms.builtIn)} ms` },
			{ name: 'An empty call, which our trigger refuses', value: `${Math.round(ms.refused)} ms` },
			{
				...figure(`A check, with ${size}`, ms.check),
				// n8n starts an expression sandbox for each call to any trigger but its own Webhook node.
				target: {
					text: `at most ${MAX_RATIO} times the trigger`,
					holds: ms.check <= MAX_RATIO * ms.refused,
				},
			},
			figure('A check that places a hold', ms.hold),
			figure('The first check after a run', ms.first),
			{
				name: 'Calls to Stripe',
				value: String(toStripe),
				target: { text: 'none', holds: toStripe === 0 },
			},
		];
	} finally {
		await stack.n8n.stop();
		await simulator.stop();
	}
};
