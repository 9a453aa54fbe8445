import { Simulator } from '../../../../../dev/simulator';
import { eventsInDoubt } from '../../../../../lib/ledger/format-1/read';
import { postEvents } from '../../../../../lib/stripe/post-events';
import { advance, hourlyRun } from './hourly-run';
import { priceRows, Tables } from './tables';

const MINUTE = 60_000;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;
const CUSTOMERS = ['cus_A', 'cus_B'];
const MODELS = ['small', 'large'];
const TYPES = ['input', 'output', 'unit'];
const EVENT_NAMES = ['ai_tokens', 'other'];

/** One seeded life of a ledger: usage arrives, and everything that can go wrong may. */
export class History {
	readonly tables = new Tables();
	readonly stripe: Simulator;
	/** What the intake acknowledged, in quarters of a unit, worked out apart from the ledger. */
	readonly quarters = new Map<string, number>();
	/** The kinds of trouble that really occurred. */
	readonly met = new Set<string>();

	private now = Date.parse('2026-12-01T00:05:00Z');
	private runs = [];
	private sent = [];
	private api = 'v2';
	private billLateUsageNow = false;
	private isUnreachable = false;

	constructor(private seed: number) {
		// Only the 24-hour identifier window guards against a second count, as it may in Stripe.
		this.stripe = new Simulator({ clock: { now: () => this.now }, v2Idempotency: false });
		CUSTOMERS.forEach((id) => this.stripe.addCustomer(id));
		for (const name of EVENT_NAMES) {
			this.stripe.addMeter(name);
			for (const model of MODELS)
				TYPES.forEach((type) => this.stripe.addMeter(`${name}_${model}_${type}`));
		}
	}

	private below(limit: number): number {
		this.seed = (Math.imul(this.seed, 1664525) + 1013904223) >>> 0;
		return Math.floor((this.seed / 2 ** 32) * limit);
	}

	private pick(choices) {
		return choices[this.below(choices.length)];
	}

	private owe({ stripe_customer_id = 'cus_B', model }, type, quarters) {
		const key = `${stripe_customer_id}|${model}|${type}`;
		this.quarters.set(key, (this.quarters.get(key) ?? 0) + quarters);
	}

	private newUsage() {
		const age = this.pick([0, 0, 0, 20 * MINUTE, 3 * HOUR, 10 * DAY, 36 * DAY, -2 * HOUR]);
		const header = {
			...(this.below(8) > 0 && { id: `r${this.sent.length}` }),
			...(this.below(6) > 0
				? { stripe_customer_id: this.pick(CUSTOMERS) }
				: { customer_ref: 'team' }),
			model: this.pick(MODELS),
			timestamp: new Date(this.now - age).toISOString(),
		};
		if (this.below(5) === 0) {
			const quarters = 1 + this.below(9);
			this.owe(header, 'unit', quarters);
			return { ...header, token_type: 'unit', value: String(quarters / 4) };
		}
		const [input_tokens, output_tokens] = [1 + this.below(900), 1 + this.below(90)];
		this.owe(header, 'input', 4 * input_tokens);
		this.owe(header, 'output', 4 * output_tokens);
		const cumulative = 'id' in header && this.below(5) === 0;
		return {
			...header,
			input_tokens,
			output_tokens,
			cache_tokens: 0,
			cache_write_tokens: 0,
			cumulative,
		};
	}

	private receive() {
		const usage = Array.from({ length: 1 + this.below(3) }, () => this.newUsage());
		// Ids stay distinct within a call, too.
		usage.forEach((one, index) => 'id' in one && (one.id += `-${index}`));
		this.sent.push(...usage);
		this.tables.receive(usage, this.now);
	}

	private redeliver() {
		const usage = this.pick(this.sent);
		if (!usage?.id) return;
		if (usage.cumulative) {
			const growth = this.below(50);
			usage.input_tokens += growth;
			this.owe(usage, 'input', 4 * growth);
		}
		this.met.add(usage.cumulative ? 'grown bucket' : 'redelivery');
		this.tables.receive([usage], this.now);
	}

	private start() {
		const { api, billLateUsageNow } = this;
		const send = this.stripe.sender();
		const connection = {
			send: async (request) =>
				this.isUnreachable
					? { status: 0, problem: 'ECONNREFUSED', mayHaveArrived: false }
					: await send(request),
			clock: { now: () => this.now, sleep: async (ms) => void (this.now += Math.ceil(ms)) },
			key: { kind: 'restricted', live: true },
			connect: false,
		};
		return hourlyRun(this.tables, {
			now: () => this.now,
			post: (events) => postEvents(connection, events, { api, maxRetries: 1 }),
			billLateUsageNow,
			eventsPerPause: this.pick([1, 3, 50]),
		});
	}

	/** Lets one run take some steps. It may then crash, or stall while anything else happens. */
	private async work() {
		if (this.runs.length === 0 || (this.runs.length < 3 && this.below(3) === 0))
			this.runs.push(this.start());
		if (this.runs.length > 1) this.met.add('overlap');
		const run = this.pick(this.runs);
		let step;
		for (let steps = 1 + this.below(24); steps > 0 && !step?.done; steps--) step = await run.next();
		const crashes = !step.done && this.below(4) === 0;
		if (crashes) this.met.add(`crash after ${step.value}`);
		if (step.done || crashes) this.runs = this.runs.filter((other) => other !== run);
	}

	private mendStripe() {
		this.stripe.clearFaults();
		this.stripe.restoreKey();
		this.isUnreachable = false;
	}

	private disturbStripe() {
		this.mendStripe();
		const faults = [
			{ fail: 429 },
			{ fail: 500 },
			{ fail: 500, afterWrite: true },
			{ fail: 'lostReply' },
		];
		const trouble = this.pick(['none', 'revoked', 'unreachable', 'faults', 'faults']);
		if (trouble === 'revoked') this.stripe.revokeKey();
		this.isUnreachable = trouble === 'unreachable';
		for (const fault of trouble === 'faults' ? faults : []) {
			this.stripe.inject({ ...fault, rate: this.pick([0, 0.3, 1]), seed: this.below(1e9) });
		}
	}

	private changeSettings() {
		this.api = this.pick(['v2', 'v1', 'stream']);
		this.billLateUsageNow = this.below(3) === 0;
		this.tables.customers = this.pick([
			[],
			[{ customer_ref: 'team', stripe_customer_id: 'cus_B' }],
		]);
		this.tables.prices = priceRows(this.pick([MODELS, ['small']]), {
			layout: this.pick(['sharedMeter', 'meterPerPrice']),
			eventName: this.pick(EVENT_NAMES),
		});
	}

	/** The operator, or the reconciliation, looks at Stripe and says what is true. */
	private decideDoubts() {
		const taken = new Set(this.stripe.events.map((event) => event.identifier));
		for (const { key, event } of eventsInDoubt(this.tables.inbox)) {
			const decision = taken.has(event.identifier) ? 'delivered' : 'resend';
			this.met.add(`doubt decided as ${decision}`);
			this.tables.release({ key, decision });
		}
	}

	async live(actions: number) {
		const wait = () =>
			void (this.now += this.pick([MINUTE, HOUR, HOUR, 5 * HOUR, 22.9 * HOUR, 30 * HOUR]));
		const { receive, redeliver, work, disturbStripe, changeSettings, decideDoubts } = this;
		const choices = [
			receive,
			receive,
			redeliver,
			work,
			work,
			work,
			work,
			work,
			wait,
			wait,
			disturbStripe,
			changeSettings,
			decideDoubts,
		];
		for (let action = 0; action < actions; action++) await this.pick(choices).call(this);
	}

	/** Everything is mended, stalled runs wake, and the operator decides whatever is held. */
	async recover() {
		this.mendStripe();
		this.now += 3 * HOUR;
		this.tables.prices = priceRows(MODELS);
		this.tables.customers = [{ customer_ref: 'team', stripe_customer_id: 'cus_B' }];
		await advance(this.start());
		for (const run of this.runs) await advance(run);
		for (let round = 0; round < 4; round++) {
			const summary = await advance(this.start());
			if (summary.left_behind.length === 0) return summary;
			this.decideDoubts();
			this.tables.release({ cause: 'too_old', decision: 'bill_now' });
		}
		return await advance(this.start());
	}
}
