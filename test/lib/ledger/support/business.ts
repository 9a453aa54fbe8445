import { Simulator } from '../../../../dev/simulator';
import { readPrepared } from '../../../../lib/billing/metering/check-event';
import { readExported } from '../../../../lib/billing/plans/exported';
import { subscribe } from '../../../../lib/billing/plans/subscribe';
import { buildRateCard } from '../../../../lib/billing/rate-card/desired';
import { storedMeterConfig } from '../../../../lib/billing/rate-card/stored';
import { Decimal } from '../../../../lib/decimal';
import { listHeld } from '../../../../lib/ledger/held';
import { INTAKE_LIMITS, recordUsage } from '../../../../lib/ledger/intake';
import { openLedger } from '../../../../lib/ledger/ledger';
import { settleBatch } from '../../../../lib/ledger/post/settle';
import { getPrices, savePrices } from '../../../../lib/ledger/prices';
import { finishRun, markAlertsSent } from '../../../../lib/ledger/run/finish';
import { prepareBatch } from '../../../../lib/ledger/run/prepare';
import { MemoryStore } from '../../../../lib/ledger/store/memory';
import { readPriceBook } from '../../../../lib/pricing/price-book';
import { StripeClient } from '../../../../lib/stripe/client';
import { postEvents } from '../../../../lib/stripe/post-events';
import { readUsage } from '../../../../lib/usage/read';

export const [MINUTE, HOUR, DAY] = [60_000, 3_600_000, 86_400_000];

/** A flat price for 1,000 input tokens of each model, at twice its cost. */
export const flatPrices = (prices: Record<string, number | string>) =>
	Object.entries(prices).map(([model_id, price]) => ({
		model_id,
		token_type: 'input',
		cost_per_1k: new Decimal(price).div(2).toFixed(),
		client_price_per_1k: String(price),
	}));

/** What the hourly workflow does, in its order. */
export async function runWorkflow(ledger, run, { api = 'v2', checks = [] } = {}) {
	for (;;) {
		const events = await prepareBatch(ledger, run);
		if (events.length === 0) break;
		const checked = events.map((event) => readPrepared({ ...event }, ledger.now()));
		const results = await postEvents((run.poster ?? run.stripe).connection, checked, { api });
		await settleBatch(
			ledger,
			run.id,
			results.map((result, at) => ({ ...events[at], ...result })),
		);
	}
	const report = await finishRun(ledger, run, checks);
	await markAlertsSent(ledger, run.id);
	return report;
}

/** A ledger in memory and a simulated Stripe account, on one clock that moves only when told. */
export class Business {
	nowMs = Date.parse('2026-03-02T10:00:00Z');
	readonly clock = { now: () => this.nowMs, sleep: async (ms) => void (this.nowMs += ms) };
	readonly store = new MemoryStore();
	readonly ledger = openLedger(this.store, { now: this.clock.now });
	simulator: Simulator;
	live = true;
	private count = 0;

	constructor(simulatorOptions = {}) {
		this.simulator = new Simulator({ clock: this.clock, ...simulatorOptions });
	}

	get stripe() {
		const key = { kind: 'restricted' as const, live: this.live };
		return new StripeClient({
			send: this.simulator.sender(),
			clock: this.clock,
			key,
			connect: false,
		});
	}

	wait(ms) {
		this.nowMs += ms;
	}

	savePrices(rows, settings = {}) {
		return savePrices(this.ledger, rows, settings, this.stripe);
	}

	/** Adds the customer if they are new, and gives the subscription's id. */
	async subscribe(customer = 'cus_1', { fee = 0, included = [] } = {}) {
		if (!this.simulator.account.customers.has(customer)) this.simulator.addCustomer(customer);
		const rows = await getPrices(this.ledger);
		const book = readPriceBook(rows);
		const card = buildRateCard(book, storedMeterConfig(rows), undefined, { ratedByLedger: true });
		const exported = await readExported(this.stripe, { book, card });
		const order = { customer, fee: new Decimal(fee), included };
		return (await subscribe(this.stripe, order, exported)).subscription.id;
	}

	async send(body) {
		return recordUsage(this.ledger, await readUsage(body, { now: this.nowMs, ...INTAKE_LIMITS }));
	}

	/** Sends one record of input tokens. */
	use(input_tokens, more = {}) {
		const timestamp = new Date(this.nowMs).toISOString();
		const id = `r${++this.count}`;
		return this.send({
			id,
			stripe_customer_id: 'cus_1',
			model: 'small',
			timestamp,
			input_tokens,
			output_tokens: 0,
			...more,
		});
	}

	run(options = {}) {
		return runWorkflow(this.ledger, { id: `run-${++this.count}`, stripe: this.stripe }, options);
	}

	/** Lets two periods end, with runs between, so that all that can be invoiced is. */
	async closeBooks() {
		for (const ms of [0, 32 * DAY, 32 * DAY, 2 * HOUR]) {
			this.wait(ms);
			await this.run();
		}
	}

	invoices(customer = 'cus_1') {
		return this.simulator.account.invoices
			.all()
			.filter((one) => one.customer === customer && one.status !== 'draft');
	}

	/** The sum of a customer's finalised invoices, in USD and before credit. */
	invoiced(customer = 'cus_1') {
		return this.invoices(customer).reduce((cents, { subtotal }) => cents + subtotal, 0) / 100;
	}

	async held(filter = {}) {
		return (await listHeld(this.ledger, filter)).held;
	}
}
