// The hourly workflow's executions, and all that can go wrong with them.
import { openLedger } from '../../../../../lib/ledger/ledger';
import { StoreError } from '../../../../../lib/ledger/store/errors';
import { StripeClient } from '../../../../../lib/stripe/client';
import { runWorkflow } from '../../support/business';
import type { Company } from './company';
import { Process } from './process';
import type { Random } from './random';

const MAX_AT_ONCE = 3;
const SHORTEST_RETRY_MS = 100;
const FAULTS = [
	{ fail: 429 },
	{ fail: 500 },
	{ fail: 500, afterWrite: true },
	{ fail: 'lostReply' },
	{ fail: 'lostReply', afterWrite: false },
] as const;

export class Runs {
	/** Every alert that a run gave out, and every error that is not one of ours. */
	readonly alerts = [];
	readonly errors: Error[] = [];
	lastSummary;
	private stalled: Process[] = [];
	private started = 0;
	private isUnreachable = false;
	/** Faults strike this key alone. People and their browsers reach Stripe all the same. */
	private readonly key: string;

	constructor(
		private readonly company: Company,
		private readonly random: Random,
		private readonly note: (what: string, detail?: unknown) => void,
	) {
		this.key = company.simulator.createKey();
	}

	/** Work with the ledger and Stripe, which can be stopped at every call to either. */
	process(work: (ledger, stripe: StripeClient) => Promise<unknown>, storeFailsAt = Infinity) {
		const { company } = this;
		return new Process((pass) => {
			const hook = (point) => async () => {
				await pass(point);
				if (--storeFailsAt === 0) throw new StoreError('The store failed', 'Try again.');
			};
			const store = company.store.withHooks({ before: hook('store'), after: hook('stored') });
			const send = async (request) => {
				await pass(request.method === 'GET' ? 'read' : 'write');
				const reply = this.isUnreachable
					? { status: 0, problem: 'ECONNREFUSED', mayHaveArrived: false }
					: await company.simulator.sender(this.key)(request);
				await pass('reply');
				return reply;
			};
			const sleep = async (ms) => {
				await pass('sleep');
				// A machine under load oversleeps.
				company.wait(ms < SHORTEST_RETRY_MS ? Math.ceil(ms) : 500 + this.random.below(8000));
			};
			const { now } = company.clock;
			const connection = { ...company.stripe.connection, send, clock: { now, sleep } };
			return work(openLedger(store, { now }), new StripeClient(connection));
		});
	}

	private start(storeFailsAt?: number): Process {
		const id = `execution-${++this.started}`;
		const api = this.random.pick(['v2', 'v2', 'v1', 'stream']);
		this.note('run', `${id} ${api}`);
		return this.process(async (ledger, stripe) => {
			const { alerts, summary } = await runWorkflow(ledger, { id, stripe }, { api });
			this.alerts.push(...alerts);
			this.lastSummary = summary;
		}, storeFailsAt);
	}

	private async advance(run: Process, steps?: number) {
		await run.step(steps);
		if (run.error instanceof StoreError) this.note('store error');
		else if (run.error) this.errors.push(run.error);
		if (run.isDone) this.stalled = this.stalled.filter((other) => other !== run);
	}

	/** One run from start to end, with whatever faults Stripe has now. */
	whole() {
		return this.advance(this.start(this.random.oneIn(8) ? 1 + this.random.below(400) : undefined));
	}

	async healthy() {
		this.mendStripe();
		await this.advance(this.start());
	}

	/** Lets a run take some steps. It may then crash, or stall while anything else happens. */
	async partly() {
		const { random } = this;
		if (this.stalled.length === 0 || (this.stalled.length < MAX_AT_ONCE && random.oneIn(2))) {
			this.stalled.push(this.start());
		}
		if (this.stalled.length > 1) this.note('overlap');
		const run = random.pick(this.stalled);
		// Most steps are calls to the store, so it often goes on to the next call to Stripe.
		await this.advance(run, random.below(random.pick([10, 150, 400])));
		const toStripe = random.oneIn(2);
		while (toStripe && run.stoppedAt?.startsWith('store')) await this.advance(run, 0);
		if (run.isDone) return;
		const crashes = random.oneIn(3);
		this.note(`${crashes ? 'crash' : 'stall'} at ${run.stoppedAt}`);
		if (crashes) this.stalled = this.stalled.filter((other) => other !== run);
	}

	/** Something else happens while one of a run's writes is on its way to Stripe. */
	async interrupted(meanwhile: () => unknown) {
		const run = this.start();
		for (let writes = this.random.below(8); !run.isDone;) {
			await this.advance(run, 0);
			if (run.stoppedAt === 'write' && writes-- === 0) break;
		}
		if (!run.isDone) this.note('interrupted write');
		await meanwhile();
		if (!run.isDone) await this.advance(run);
	}

	async landRequests() {
		for (const run of this.stalled) await run.landRequests();
	}

	async wakeAll() {
		for (const run of [...this.stalled]) await this.advance(run);
	}

	mendStripe() {
		this.company.simulator.clearFaults();
		this.company.simulator.restoreKey(this.key);
		this.isUnreachable = false;
	}

	disturbStripe() {
		const { random, company } = this;
		this.mendStripe();
		const trouble = random.pick(['revoked key', 'outage', 'faults', 'faults', 'faults', 'faults']);
		if (trouble === 'revoked key') company.simulator.revokeKey(this.key);
		this.isUnreachable = trouble === 'outage';
		// A fault on every path would stop a run at its first read, and never reach its writes.
		const path = random.pick(['', 'meter_event', 'meter_event', '/invoice', '/subscriptions/']);
		const method = random.pick([undefined, 'POST' as const]);
		const when = ({ apiKey, path }) => apiKey === this.key || path.endsWith('_stream');
		for (const fault of trouble === 'faults' ? FAULTS : []) {
			const rate = random.pick([0, 0.2, 0.2, 0.5, 1]);
			company.simulator.inject({ ...fault, path, method, when, rate, seed: random.below(1e9) });
		}
		this.note(trouble, path);
	}
}
