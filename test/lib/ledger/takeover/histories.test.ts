import { releaseHeld } from '../../../../lib/ledger/held';
import { advance } from '../../release-0.1/ledger/support/hourly-run';
import { DAY, flatPrices, HOUR, MINUTE } from '../support/business';
import { Killed, OldBusiness } from './support/old-business';

const HISTORIES = Number(process.env.HISTORIES ?? 30);
const FIRST_SEED = Number(process.env.SEED ?? 1);

const CUSTOMERS = ['cus_1', 'cus_2'];
const PERIOD_END_MS = Date.parse('2026-04-02T10:00:00Z');
const INCLUDED = 1500;
const FAULTS = [
	{ fail: 429 },
	{ fail: 500 },
	{ fail: 500, afterWrite: true },
	{ fail: 'lostReply' },
];
const EVENTS_PATH = /meter_events/;

/** Release 0.1 bills around the end of a period, and is taken over at any moment. */
class Upgrade {
	readonly business: OldBusiness;
	readonly met = new Set<string>();
	private readonly sent = [];
	private runs = [];
	private isUpgrading = false;

	constructor(private seed: number) {
		this.business = new OldBusiness(this.pick(['spendMeter', 'meterPerPrice']), {
			v2Idempotency: false,
		});
	}

	private below(limit) {
		this.seed = (Math.imul(this.seed, 1664525) + 1013904223) >>> 0;
		return Math.floor((this.seed / 2 ** 32) * limit);
	}

	private pick(choices) {
		return choices[this.below(choices.length)];
	}

	private includedFor(customer) {
		return this.business.layout === 'meterPerPrice' && customer === 'cus_2' ? INCLUDED : 0;
	}

	/** In USD. A small token is a cent, and a large one, which 0.1 has no price for, is two. */
	owedBy(customer) {
		const tokens = (model, isFirstPeriod) =>
			this.sent
				.filter((one) => one.stripe_customer_id === customer && one.model === model)
				.filter((one) => Date.parse(one.timestamp) < PERIOD_END_MS === isFirstPeriod)
				.reduce((total, one) => total + one.input_tokens, 0);
		const cents = [true, false].map(
			(period) =>
				Math.max(0, tokens('small', period) - this.includedFor(customer)) +
				2 * tokens('large', period),
		);
		return (cents[0] + cents[1]) / 100;
	}

	private async deliver(record) {
		const { business } = this;
		if (this.isUpgrading && this.below(2) === 0) await business.send(record);
		else business.old.receive([record], business.nowMs);
	}

	private async receive() {
		const record = this.business.record(1 + this.below(900), {
			stripe_customer_id: this.pick(CUSTOMERS),
			model: this.pick(['small', 'small', 'small', 'large']),
			timestamp: new Date(
				this.business.nowMs - this.pick([0, 0, 20 * MINUTE, 3 * HOUR]),
			).toISOString(),
			...this.pick([{}, {}, {}, { id: undefined }]),
		});
		this.sent.push(record);
		await this.deliver(record);
	}

	private async redeliver() {
		const record = this.pick(this.sent);
		if (record?.id) await this.deliver(record);
	}

	/** One old run takes some steps. It may then crash, or stall while anything else happens. */
	private async work() {
		if (this.runs.length === 0 || (this.runs.length < 3 && this.below(3) === 0)) {
			this.runs.push(this.business.startOldRun());
		}
		const run = this.pick(this.runs);
		let step;
		for (let steps = 1 + this.below(24); steps > 0 && !step?.done; steps--) {
			step = await run.next().catch((error) => this.refused(error));
		}
		if (step.done || this.below(4) === 0) this.runs = this.runs.filter((other) => other !== run);
	}

	private refused(error) {
		expect(error.message).toMatch(/has taken over/);
		this.met.add('an old run is refused');
		return { done: true };
	}

	private disturb() {
		const { simulator } = this.business;
		simulator.clearFaults();
		if (this.below(3) > 0)
			simulator.inject({
				...this.pick(FAULTS),
				path: EVENTS_PATH,
				rate: this.pick([0.5, 1]),
				seed: this.below(1e9),
			});
	}

	private wait() {
		this.business.wait(this.pick([MINUTE, HOUR, HOUR, 5 * HOUR, 25 * HOUR]));
	}

	private async act() {
		const { receive, redeliver, work, disturb, wait } = this;
		await this.pick([
			receive,
			receive,
			receive,
			redeliver,
			work,
			work,
			work,
			work,
			disturb,
			wait,
		]).call(this);
	}

	/** Old runs and intakes go on between its store calls. */
	private async newRun() {
		let calls = this.below(160);
		const isKilled = await this.business.runWith(async ({ method, table }) => {
			if (calls-- <= 0) {
				if (calls === -1) this.met.add(`killed after ${method} ${table}`);
				throw new Killed();
			}
			if (this.below(25) === 0) await this.pick([this.work, this.receive]).call(this);
		});
		this.met.add(isKilled ? 'killed' : 'finished');
	}

	async live() {
		const { business } = this;
		await business.oldSavePrices(flatPrices({ small: 10 }));
		for (const customer of CUSTOMERS) {
			const tokens = this.includedFor(customer);
			await business.oldSubscribe(customer, tokens ? [{ tokens, model: 'small' }] : []);
		}
		business.nowMs = PERIOD_END_MS - this.pick([2 * HOUR, DAY, 3 * DAY, 10 * DAY]);
		for (let action = 0; action < 35; action++) await this.act();

		const { state } = business.old.ledger;
		const { events = [], journal } = JSON.parse(state ?? '{}');
		if (journal) this.met.add('a journal');
		for (const one of events) this.met.add(one.in_doubt_since ? 'in doubt' : 'unsent');
		for (const { cause } of business.old.held) this.met.add(`held as ${cause}`);
		this.met.add(business.nowMs > PERIOD_END_MS ? 'an ended period' : 'the first period');

		this.isUpgrading = true;
		for (let round = 0; round < 4; round++) {
			await this.newRun();
			await this.act();
		}
	}

	/** Gives the kinds of alert that were problems. */
	async recover() {
		const { business } = this;
		business.simulator.clearFaults();
		business.wait(MINUTE);
		await business.savePrices(flatPrices({ small: 10, large: 20 }));
		const problems = new Set();
		for (const ms of [0, 2 * HOUR, 32 * DAY, 32 * DAY, 32 * DAY]) {
			business.wait(ms);
			const { alerts } = await business.run();
			for (const one of alerts) if (one.severity === 'problem') problems.add(one.kind);
			for (const run of this.runs.splice(0))
				await advance(run).catch((error) => this.refused(error));
			// Release 0.1 posted some usage too late for its invoice.
			if ((await business.held({ cause: 'not_invoiced' })).length === 0) continue;
			this.met.add('a loss of 0.1');
			await releaseHeld(business.ledger, { cause: 'not_invoiced' });
		}
		return [...problems].filter((kind) => kind !== 'held_usage');
	}
}

test(`in ${HISTORIES} upgrades, the finalised invoices come to what each customer owes`, async () => {
	const met = new Set();
	for (let seed = FIRST_SEED; seed < FIRST_SEED + HISTORIES; seed++) {
		const upgrade = new Upgrade(Math.imul(seed, 2654435761));
		await upgrade.live();
		const problems = await upgrade.recover();
		const { business } = upgrade;
		expect({
			seed,
			problems,
			held: await business.held(),
			invoiced: CUSTOMERS.map((customer) => business.invoiced(customer)),
		}).toEqual({
			seed,
			problems: [],
			held: [],
			invoiced: CUSTOMERS.map((one) => upgrade.owedBy(one)),
		});
		upgrade.met.forEach((trouble) => met.add(trouble));
	}
	// A simulation that never reaches a fault shows nothing about it.
	expect([...met]).toEqual(
		expect.arrayContaining([
			...['a journal', 'in doubt', 'unsent', 'held as in_doubt', 'held as no_price'],
			...[
				'an ended period',
				'the first period',
				'an old run is refused',
				'killed',
				'a loss of 0.1',
			],
		]),
	);
}, 600_000);

async function midRun() {
	const business = new OldBusiness();
	await business.oldSavePrices(flatPrices({ small: 10 }));
	await business.oldSubscribe();
	business.wait(HOUR);
	const first = business.oldUse(1000);
	await business.oldRun();
	business.oldUpdateHistory();
	business.oldUse(200, { id: undefined });
	business.oldUse(1, { id: undefined, model: 'unpriced' });
	await business.oldRun('Freeze batch');
	business.oldUse(30, { id: undefined });
	business.old.receive([first], business.nowMs);
	return business;
}

test('a takeover can be killed after any one of its writes', async () => {
	let limit = 0;
	for (let isComplete = false; !isComplete; limit++) {
		const business = await midRun();
		let writes = limit;
		await business.runWith(({ method }) => {
			if (!['find', 'sizes'].includes(method) && writes-- <= 0) throw new Killed();
		});
		isComplete = business.old.ledger.state === '{"format":2}';
		await business.run();
		business.wait(32 * DAY);
		const { summary, alerts } = await business.run();
		const problems = alerts.filter(({ kind }) => kind !== 'held_usage');
		expect({ limit, invoiced: business.invoiced(), held: summary.held, problems }).toMatchObject({
			limit,
			invoiced: 12.3,
			problems: [],
			held: [{ cause: 'no_price', records: 1 }],
		});
	}
	expect(limit).toBeGreaterThan(40);
}, 60_000);
