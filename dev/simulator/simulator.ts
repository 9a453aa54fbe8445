import { createHash, randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Account } from './account/account';
import { type Key, type KeyOptions, newKey } from './account/keys';
import { API_VERSION, DEFAULT_SETTINGS, type Settings } from './account/settings';
import { MovableClock } from './account/time';
import type { Fault } from './api/faults';
import { Gateway } from './api/gateway';
import type { SimulatedRequest } from './api/messages';
import { addCard, type CardKind } from './cards/payment-methods';
import { createCustomer, type CustomerDetails } from './catalogue/customers';
import { upcomingBill } from './invoicing/schedule';
import { settle } from './invoicing/collect';
import { previewInvoice } from './invoicing/invoices';
import { oneOffInvoice } from './invoicing/one-off';
import type { AcceptedEvent } from './metering/event-store';
import { createMeter, type NewMeter } from './metering/meters';
import { completeSession, type Payer, settleSession } from './payments/complete';
import { addDispute, addRefund } from './payments/reversals';
import { subscribeToLivePlan } from './plans/intents';

export interface SimulatorOptions extends Partial<Settings> {
	/** Replaces real time. Latency is spent in `sleep`, if it is given. */
	clock?: { now(): number; sleep?(ms: number): Promise<void> };
	/** Changes the ready key, which is otherwise live, restricted and allowed everything. */
	key?: KeyOptions;
	/** The same seed gives the same object ids. Without one, no two simulators share an id. */
	seed?: number | string;
}

type Outcome =
	| { status: number; headers: Record<string, string>; body: unknown }
	| { status: 0; problem: string; mayHaveArrived: true };

/** One Stripe account and its controls, with no socket. */
export class Simulator {
	readonly clock: MovableClock;
	/** The ready key. It outlives `reset`. */
	readonly key: string;
	protected gateway: Gateway;
	private readonly readyKey: Key;
	private accountsOpened = 0;

	constructor(private readonly options: SimulatorOptions = {}) {
		const source = options.clock;
		this.clock = new MovableClock(source && (() => source.now()));
		this.readyKey = newKey(options.key);
		this.key = this.readyKey.secret;
		this.gateway = this.open();
	}

	private open(): Gateway {
		const { clock, key, seed = randomUUID(), ...settings } = this.options;
		const idTag = createHash('sha256').update(`${seed} ${this.accountsOpened++}`).digest('hex');
		const account = new Account(
			this.clock,
			{ ...DEFAULT_SETTINGS, ...settings },
			this.readyKey.live,
			idTag.slice(0, 8),
		);
		account.keys.set(this.key, { ...this.readyKey });
		return new Gateway(account, async (ms) => ms > 0 && (clock?.sleep?.(ms) ?? sleep(ms)));
	}

	/** Back to the start: no objects, events, faults, log, other keys, clock offset or changed settings. */
	reset() {
		this.gateway.clearFaults();
		this.clock.offsetMs = 0;
		this.gateway = this.open();
	}

	/** Its objects, up to date with the clock, such as `account.prices.all()`. */
	get account(): Account {
		this.gateway.account.catchUp();
		return this.gateway.account;
	}

	configure(settings: Partial<Settings>) {
		Object.assign(this.account.settings, settings);
	}

	/** Answers one request as the server would. Status 0 stands for a lost reply. */
	async handle(request: SimulatedRequest): Promise<Outcome> {
		const reply = await this.gateway.exchange(request);
		return reply
			? { status: reply.status, headers: reply.headers, body: JSON.parse(reply.text) }
			: { status: 0, problem: 'ECONNRESET', mayHaveArrived: true };
	}

	/** `handle` with the key and an API version added, to stand in for a client's transport. */
	sender(key = this.key) {
		return (request: SimulatedRequest & { streamToken?: string }) => {
			const Authorization = `Bearer ${request.streamToken ?? key}`;
			const headers = { Authorization, 'Stripe-Version': API_VERSION, ...request.headers };
			return this.handle({ ...request, headers });
		};
	}

	createKey(options?: KeyOptions): string {
		const key = newKey(options);
		this.account.keys.set(key.secret, key);
		return key.secret;
	}

	revokeKey(secret = this.key) {
		this.knownKey(secret).revoked = true;
	}

	restoreKey(secret = this.key) {
		this.knownKey(secret).revoked = false;
	}

	private knownKey(secret: string): Key {
		const key = this.account.keys.get(secret);
		if (!key) throw new Error('This simulator did not issue that key, or has been reset since.');
		return key;
	}

	/** A customer with a default card that works, unless `card` says otherwise. */
	addCustomer(id: string, options: CustomerDetails & { card?: CardKind | 'none' } = {}) {
		const { card = 'working', ...details } = options;
		const customer = createCustomer(this.account, details, id);
		this.setCard(id, card);
		return customer;
	}

	/** Gives the customer a new default card, or leaves them without one. */
	setCard(customer: string, card: CardKind | 'none') {
		const { account } = this;
		account.customers.get(customer).invoice_settings.default_payment_method =
			card === 'none' ? null : addCard(account, customer, card).id;
	}

	/** Every attempt to charge a card, oldest first. */
	get cardAttempts() {
		return this.account.cardAttempts;
	}

	/** A meter that sums `value` by `stripe_customer_id`, unless `params` says otherwise. */
	addMeter(eventName: string, params: Partial<NewMeter> = {}) {
		return createMeter(this.account, {
			display_name: eventName,
			event_name: eventName,
			default_aggregation: { formula: 'sum' },
			...params,
		});
	}

	/** Puts a customer on a pricing plan's live version, and gives their billing cadence. */
	subscribeToPlan(customer: string, pricingPlan: string) {
		return subscribeToLivePlan(this.account, customer, pricingPlan);
	}

	/** The next invoice of a subscription or a billing cadence. */
	upcomingInvoice(id: string) {
		const { account } = this;
		const { schedule } = (account.cadences.has(id) ? account.cadences : account.subscriptions).get(
			id,
		).internal;
		return previewInvoice(account, upcomingBill(account, schedule));
	}

	/** An open invoice that belongs to no subscription. */
	addInvoice(customer: string, minorUnits: number, currency = 'usd') {
		return oneOffInvoice(this.account, customer, minorUnits, currency);
	}

	/** Raises `invoice.paid` or `invoice.payment_failed` for an open invoice, whatever the card. */
	collectInvoice(id: string, outcome: 'paid' | 'payment_failed') {
		settle(this.account, this.account.invoices.get(id), outcome);
	}

	/** Does what a customer does on a Checkout page, and gives the address that they are sent to. */
	completeCheckout(session: string, payer?: Payer) {
		return completeSession(this.account, this.account.sessions.get(session), payer);
	}

	/** Ends the bank payment of a session that was completed with `isDelayed`. */
	settleCheckout(session: string, outcome: 'succeeded' | 'failed') {
		settleSession(this.account, this.account.sessions.get(session), outcome);
	}

	/** Set `status` on what this gives to make the refund fail. */
	refund(paymentIntent: string, minorUnits?: number) {
		return addRefund(this.account, paymentIntent, minorUnits);
	}

	/** Set `status` on what this gives to `won` or `lost` to decide it. */
	dispute(paymentIntent: string) {
		return addDispute(this.account, paymentIntent);
	}

	/** Waits until every webhook that is due has been answered, and gives all that were sent. */
	async deliveries() {
		const { outbox } = this.account;
		await outbox.idle;
		return outbox.deliveries;
	}

	/** Where several faults match a request, the first injected strikes. */
	inject(fault: Fault) {
		return this.gateway.inject(fault);
	}

	/** Also closes the calls that hang. */
	clearFaults() {
		this.gateway.clearFaults();
	}

	/** Every request, oldest first. */
	get requests() {
		return this.gateway.requests;
	}

	/** The events that count, oldest first: neither dropped nor cancelled. */
	get events(): AcceptedEvent[] {
		return this.account.usage.accepted.filter((event) => !event.cancelled);
	}

	/** The events that got a success reply and were then thrown away. */
	get dropped() {
		return this.account.usage.dropped;
	}

	/**
	 * Sums of event values, keyed by the given fields joined with `|`. A field is `customer`,
	 * `event_name` or a payload key. By default: `{ 'cus_1|gpt-4o|input': 1200 }`.
	 */
	totals(by = ['customer', 'model', 'token_type']): Record<string, number> {
		const sums = new Map<string, number>();
		for (const { payload, customer, eventName, value } of this.events) {
			const own: Record<string, string> = { customer, event_name: eventName };
			const key = by.map((name) => own[name] ?? payload[name] ?? '').join('|');
			sums.set(key, (sums.get(key) ?? 0) + value);
		}
		return Object.fromEntries(sums);
	}

	counts() {
		const { events, dropped, requests } = this;
		return {
			requests: requests.length,
			reads: requests.filter(({ method }) => method === 'GET').length,
			rateLimited: requests.filter(({ status }) => status === 429).length,
			conflicts: requests.filter(({ status }) => status === 409).length,
			peakOpenCalls: this.gateway.peakOpenCalls,
			events: events.length,
			dropped: dropped.length,
			totalValue: events.reduce((total, { value }) => total + value, 0),
		};
	}
}
