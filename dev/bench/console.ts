// Each page of the console over a large ledger, beside a webhook that does nothing.
import { Accounts } from '../../lib/ledger/books/account-pages';
import { inspect } from '../../lib/ledger/books/transaction';
import { type Ledger, openLedger } from '../../lib/ledger/ledger';
import { savePrices } from '../../lib/ledger/prices';
import { MemoryStore } from '../../lib/ledger/store/memory';
import { addMonths } from '../../lib/reports/calendar';
import { DAY_MS, HOUR_MS, toDay, toIso } from '../../lib/time';
import { clientOf, copyLedger, runBilling, send } from '../demo/history';
import { Billing } from '../n8n/billing';
import { Stack } from '../n8n/stack';
import { type Simulator, startSimulator } from '../simulator';
import { Canvas } from '../workflows/builder';
import { builtIn } from '../workflows/nodes';
import { type Benchmark, type Figure, median } from './harness';

const CUSTOMERS = Array.from({ length: 5000 }, (_, n) => `cus_bench${n}`);
const DAYS_PER_PERIOD = 10;
const ROUNDS = 9;
const TARGET = 20;

const PRICES = ['small', 'large'].flatMap((model_id) =>
	['input', 'output'].map((token_type) => ({
		...{ model_id, token_type },
		...{ cost_per_1k: '0.0013', client_price_per_1k: '0.0027' },
	})),
);

/** One record, and so one receipt, for each customer on each of the days before a time. */
async function useAndBill(ledger: Ledger, simulator: Simulator, atMs: number): Promise<void> {
	simulator.clock.set(atMs);
	for (let day = 0; day < DAYS_PER_PERIOD; day++) {
		const timeMs = atMs - day * DAY_MS - HOUR_MS;
		const records = CUSTOMERS.map((_, n) => ({
			id: `${toDay(timeMs)}-${n}`,
			customer_ref: `user-${n}`,
			model: (n + day) % 2 ? 'small' : 'large',
			timestamp: toIso(timeMs),
			input_tokens: 1000 + ((n * 7919 + day * 104_729) % 90_000),
			output_tokens: 100 + ((n * 6007 + day * 31) % 9000),
		}));
		await send(ledger, records);
	}
	await runBilling(ledger, clientOf(simulator));
}

/** Half of the receipts are in a period that has been invoiced, and half in the current one. */
export async function largeLedger(simulator: Simulator): Promise<Ledger> {
	const { clock } = simulator;
	const now = clock.now();
	const startMs = addMonths(now - (DAYS_PER_PERIOD + 1) * DAY_MS, -1);
	const ledger = openLedger(new MemoryStore(), { now: () => clock.now() });
	const stripe = clientOf(simulator);
	clock.set(startMs);
	await savePrices(ledger, PRICES, {}, stripe);
	const items = simulator.account.prices.all().map(({ id }) => ({ price: id }));
	for (const [n, customer] of CUSTOMERS.entries()) {
		simulator.addCustomer(customer, { name: `Customer ${n}`, email: `billing@c${n}.example` });
		await stripe.post('/v1/subscriptions', { customer, items });
	}
	const rows = CUSTOMERS.map((id, n) => ({ stripe_customer_id: id, customer_ref: `user-${n}` }));
	await ledger.store.insert(ledger.tables.customers, rows);
	await useAndBill(ledger, simulator, addMonths(startMs, 1) - HOUR_MS);
	await useAndBill(ledger, simulator, now);
	clock.offsetMs = 0;
	if (simulator.events.length === 2 * DAYS_PER_PERIOD * CUSTOMERS.length) return ledger;
	throw new Error(`The ledger posted ${simulator.events.length} events`);
}

/** Each page's query, and some text that it has only if it did its work. */
export async function pagesOf(ledger: Ledger): Promise<Record<string, [string, string]>> {
	const accounts = await inspect(ledger, Accounts.open);
	const [tab, { customer }] = accounts.tabs().find(([{ periods }]) => periods[0]?.invoices)!;
	const day = toDay(ledger.now() - 2 * DAY_MS);
	return {
		'Needs attention': ['page=attention', 'Usage of 5,000 customers'],
		'Set-up': ['page=setup', '5,000 customers'],
		Customers: ['page=customers', '1–50 of 5,000'],
		'A search': ['page=customers&search=customer+4321', 'billing@c4321.example'],
		'One customer': [`page=customer&id=${customer}`, 'As Stripe has it now'],
		'Trace a record': [`page=trace&id=${day}-4321`, 'Accepted by Stripe'],
		'Trace an invoice': [`page=trace&id=${tab.periods[0]?.invoices?.[0]?.id}`, '10 meter events'],
		Margins: ['page=margins', 'of 5,000 customers'],
	};
}

async function timeOf(call: () => Promise<Response>, expected: string): Promise<number> {
	const started = performance.now();
	const text = await (await call()).text();
	if (text.includes(expected)) return performance.now() - started;
	throw new Error(`The reply lacks "${expected}": ${text.slice(-500)}`);
}

const EMPTY = new Canvas('Empty')
	.row([0, 0], { Webhook: builtIn('webhook', 2, { path: 'token-billing/empty', options: {} }) })
	.toJSON();

export const consolePages: Benchmark = async () => {
	const simulator = await startSimulator();
	const ledger = await largeLedger(simulator);
	const stack = await Stack.start(simulator.credential());
	try {
		const billing = await Billing.publish(stack);
		await copyLedger(ledger, stack.store());
		await stack.n8n.api.activate(await stack.n8n.api.addWorkflow(EMPTY));
		const empty: number[] = [];
		const medians: Array<[string, number]> = [];
		for (const [name, [query, expected]] of Object.entries(await pagesOf(ledger))) {
			const times: number[] = [];
			for (let round = 0; round < ROUNDS; round++) {
				times.push(await timeOf(() => billing.admin(`console?${query}`), expected));
			}
			for (let round = 0; round < ROUNDS; round++) {
				empty.push(await timeOf(() => stack.webhook('empty'), 'started'));
			}
			medians.push([name, median(times)]);
		}
		const emptyMs = median(empty);
		const figureOf = ([name, ms]: [string, number]): Figure => ({
			name: `Console, 5,000 customers and 100,000 receipts: ${name}`,
			value: `${ms.toFixed(0)} ms, ${(ms / emptyMs).toFixed(1)} times`,
			target: { text: `at most ${TARGET} times`, holds: ms <= TARGET * emptyMs },
		});
		return [
			{ name: 'An empty webhook call', value: `${emptyMs.toFixed(0)} ms` },
			...medians.map(figureOf),
		];
	} finally {
		await stack.n8n.stop();
		await simulator.stop();
	}
};
