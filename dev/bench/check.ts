import { randomUUID } from 'node:crypto';
import { DAY_MS, HOUR_MS } from '../../lib/time';
import { Billing } from '../n8n/billing';
import { Stack } from '../n8n/stack';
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

/** One call at a time. Each check is for another customer, who has new usage in the inbox. */
async function measure(stack: Stack, used: Map<string, number>) {
	const times = { empty: [] as number[], check: [] as number[], hold: [] as number[] };
	const call = async (name: keyof typeof times, path: string, body: object) => {
		const started = performance.now();
		const reply = (await (await stack.webhook(path, { body })).json()) as { remaining?: string };
		times[name].push(performance.now() - started);
		return Number(reply.remaining);
	};
	for (let round = 0; round < 2 * ROUNDS; round++) {
		const stripe_customer_id = customerOf(round * 37);
		await call('empty', 'empty', {});
		// The Webhook node answers before its execution ends, and that must not fall to a check.
		await stack.sendUsage(recordOf(stripe_customer_id));
		used.set(stripe_customer_id, (used.get(stripe_customer_id) ?? 0) + 1);
		const due = CREDIT_USD - used.get(stripe_customer_id)!;
		const hold = { stripe_customer_id, amount: 1, hold_id: `h${round}` };
		const isHolding = round % 4 === 0;
		const left = await call('check', 'check', { stripe_customer_id });
		if (left !== due || (isHolding && (await call('hold', 'check', hold)) !== due - 1)) {
			throw new Error(`${stripe_customer_id} has ${due} left, and the check says otherwise`);
		}
	}
	// The first half warms n8n up, and lets the process read the ledger's pages.
	const settled = (all: number[]) => median(all.slice(all.length / 2));
	const { empty, check, hold } = times;
	return { empty: settled(empty), check: settled(check), hold: settled(hold), first: check[0]! };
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
		const figure = (name: string, time: number): Figure => ({
			name,
			value: `${Math.round(time)} ms, ${(time / ms.empty).toFixed(2)} times`,
		});
		const size = `${CUSTOMERS.toLocaleString('en-US')} prepaid customers and ${RECORDS.toLocaleString('en-US')} billed records`;
		return [
			{ name: `An empty webhook call, median of ${ROUNDS}`, value: `${Math.round(ms.empty)} ms` },
			{
				...figure(`A check, with ${size}`, ms.check),
				target: { text: `at most ${MAX_RATIO} times`, holds: ms.check <= MAX_RATIO * ms.empty },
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
