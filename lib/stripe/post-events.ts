import type { Delivery, EventStatus, OutgoingEvent } from './meter-event';
import { SECOND_MS } from '../time';
import type { Connection } from './client';
import { type Channel, channelFor, type EventApi } from './event-channels';
import { type Job, lanesOf, probingOrder, runLanes, scatter } from './event-lanes';
import type { Verdict } from './event-verdict';
import { Pacer } from './pacer';
import { DEFAULT_RETRIES, retryAfterMs, retryDelayMs } from './retry';

export interface PostOptions {
	api: EventApi;
	maxRetries?: number;
	/** Replaces the limit that suits the key. */
	eventsPerSecond?: number;
}

/** Just under Stripe's limits. A stream request holds 100 events, of 10,000 allowed a second. */
const REQUESTS_PER_SECOND = { live: 940, connect: 94, sandbox: 22, stream: 94 };

/** A round ends early after this many failures in a row, or after this long with nothing else. */
const MAX_FAILURE_RUN = 20;
const MAX_FAILURE_RUN_MS = 30 * SECOND_MS;
const MIN_ROUNDS_BEFORE_GIVING_UP = 4;

const CANCELLED = 'The execution was cancelled. Run it again: nothing is billed twice.';
const TOO_LATE =
	'Its time to send has passed, and Stripe may have forgotten an earlier attempt. Check whether it was billed before sending it again.';

const otherMode = (isLive: boolean) =>
	`This node has a ${isLive ? 'live' : 'sandbox'} key, and the event was prepared with a ${isLive ? 'sandbox' : 'live'} one. Pick the same Stripe credential here as in Prepare batch.`;

function requestsPerSecond({ key, connect }: Connection, options: PostOptions, channel: Channel) {
	if (options.eventsPerSecond) return options.eventsPerSecond / channel.eventsPerRequest;
	if (!key.live) return REQUESTS_PER_SECOND.sandbox;
	if (options.api === 'stream') return REQUESTS_PER_SECOND.stream;
	return connect ? REQUESTS_PER_SECOND.connect : REQUESTS_PER_SECOND.live;
}

function settle(job: Job, status: EventStatus, reason: string): void {
	const delivered = status === 'sent' || status === 'duplicate';
	job.delivery = { status, reason, in_doubt: job.inDoubt && !delivered };
}

/** One round's tally. An answer is a reply that settles its events, whichever way. */
interface Round {
	answers: number;
	failureRun: number;
	failingSinceMs: number;
	isCutShort: boolean;
	failed: Job[];
}

/** Posts in rounds. A round tries each waiting event once, so a failing event holds up no other. */
class Posting {
	private readonly channel: Channel;
	private readonly pacer: Pacer;
	private readonly maxRetries: number;
	private stopReason?: string;

	constructor(
		private readonly connection: Connection,
		private readonly options: PostOptions,
	) {
		this.channel = channelFor(connection, options.api);
		this.pacer = new Pacer(connection.clock, requestsPerSecond(connection, options, this.channel));
		this.maxRetries = options.maxRetries ?? DEFAULT_RETRIES;
	}

	async post(events: OutgoingEvent[]): Promise<Delivery[]> {
		const batchSize = this.channel.eventsPerRequest;
		const jobs = events.map((event): Job => ({
			event,
			attempts: 0,
			inDoubt: false,
			batchSize,
			needsNewKey: false,
		}));
		const { live } = this.connection.key;
		for (const job of jobs) {
			if (job.event.livemode === !live) settle(job, 'failed', otherMode(live));
		}
		let waiting = jobs.filter((job) => !job.delivery);
		let fruitlessRounds = 0;
		while (waiting.length > 0 && !this.isStopped()) {
			const round = await this.runRound(waiting);
			waiting = waiting.filter((job) => !job.delivery);
			if (round.isCutShort) waiting = probingOrder(waiting);
			fruitlessRounds = round.answers === 0 && round.isCutShort ? fruitlessRounds + 1 : 0;
			if (fruitlessRounds >= Math.max(this.maxRetries + 1, MIN_ROUNDS_BEFORE_GIVING_UP)) {
				this.stopReason ??= `Posting stopped, because every request failed. ${round.failed.at(-1)?.last?.reason}`;
			}
			if (waiting.length > 0 && !this.isStopped()) await this.backOff(round, fruitlessRounds);
		}
		const reason = this.stopReason ?? CANCELLED;
		return jobs.map((job) => job.delivery ?? { status: 'failed', reason, in_doubt: job.inDoubt });
	}

	private isStopped(): boolean {
		return this.stopReason !== undefined || this.connection.signal?.aborted === true;
	}

	private async runRound(jobs: Job[]): Promise<Round> {
		const round: Round = {
			answers: 0,
			failureRun: 0,
			failingSinceMs: 0,
			isCutShort: false,
			failed: [],
		};
		const isOpen = () => !round.isCutShort && !this.isStopped();
		await runLanes(lanesOf(jobs, this.options.api === 'stream'), isOpen, (batch) =>
			this.attempt(batch, round, isOpen),
		);
		return round;
	}

	private async backOff({ failed, answers }: Round, fruitlessRounds: number): Promise<void> {
		const { clock } = this.connection;
		const jitter = scatter(clock.now());
		let delayMs = 0;
		for (const job of failed) {
			if (!job.last || (job.delivery && fruitlessRounds === 0)) continue;
			const retry = Math.max(job.attempts, fruitlessRounds) - 1;
			delayMs = Math.max(delayMs, retryDelayMs(retry, job.last.reply, jitter));
			// While other events get through, a 409 or 429 is down to our pace and not to this event.
			if (answers > 0 && [409, 429].includes(job.last.reply.status)) job.attempts--;
		}
		if (delayMs > 0) await clock.sleep(Math.ceil(delayMs));
	}

	/** Makes one request, and says whether Stripe answered for its events. */
	private async attempt(batch: Job[], round: Round, isOpen: () => boolean): Promise<boolean> {
		let jobs = this.inTime(batch);
		if (jobs.length === 0) return false;
		await this.pacer.turn(isOpen);
		if (!isOpen()) return false;
		let verdict = await this.channel.prepare();
		jobs = this.inTime(jobs);
		const [first, ...rest] = jobs;
		if (!first || this.isStopped()) return false;
		// A new key is safe, because the identifier still stops a second count.
		const keySuffix = first.needsNewKey ? `:${this.connection.clock.now()}` : '';
		verdict ??= await this.channel.post([first.event, ...rest.map((job) => job.event)], keySuffix);
		for (const job of jobs) this.record(job, verdict, jobs.length, round);
		return this.tally(verdict, round);
	}

	private inTime(jobs: Job[]): Job[] {
		const now = this.connection.clock.now();
		return jobs.filter((job) => {
			const limit = job.event.send_before;
			if (limit && !(now <= Date.parse(limit))) settle(job, 'failed', TOO_LATE);
			return !job.delivery;
		});
	}

	private record(job: Job, verdict: Verdict, batchSize: number, round: Round): void {
		const { kind, reason } = verdict;
		job.last = verdict;
		job.inDoubt ||= verdict.inDoubt;
		if (kind === 'stop') {
			this.stopReason ??= reason;
		} else if (kind === 'replayed' && !job.needsNewKey) {
			job.needsNewKey = true;
		} else if ((kind === 'rejected' || kind === 'duplicate') && batchSize > 1) {
			// The stream refuses a request as a whole, so each event needs an answer of its own.
			job.batchSize = 1;
		} else if (kind === 'sent' || kind === 'duplicate' || kind === 'rejected') {
			settle(job, kind, reason);
		} else {
			round.failed.push(job);
			job.attempts++;
			if (kind === 'failed' || job.attempts > this.maxRetries) settle(job, 'failed', reason);
			// A batch that keeps failing may hold one bad event, so its last attempts are made apart.
			else if (verdict.inDoubt && job.attempts >= Math.min(3, this.maxRetries)) job.batchSize = 1;
		}
	}

	private tally({ kind, reply }: Verdict, round: Round): boolean {
		if (kind === 'stop') return false;
		if (kind !== 'retry' && kind !== 'failed') {
			this.pacer.accepted();
			round.answers++;
			round.failureRun = 0;
			return true;
		}
		const now = this.connection.clock.now();
		if (reply.status === 429) this.pacer.limited(retryAfterMs(reply));
		if (round.failureRun++ === 0) round.failingSinceMs = now;
		round.isCutShort ||=
			round.failureRun >= MAX_FAILURE_RUN || now - round.failingSinceMs >= MAX_FAILURE_RUN_MS;
		return false;
	}
}

/** Gives one delivery for each event, in order. It does not throw for an event. */
export const postEvents = (
	connection: Connection,
	events: OutgoingEvent[],
	options: PostOptions,
): Promise<Delivery[]> => new Posting(connection, options).post(events);
