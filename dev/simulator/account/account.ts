import type { SavedReplies } from '../api/idempotency';
import type { RateBuckets } from '../api/rate-limits';
import type { CardAttempt } from '../cards/charge';
import type { PaymentMethod } from '../cards/payment-methods';
import type { Customer } from '../catalogue/customers';
import type { Price } from '../catalogue/prices';
import type { Product } from '../catalogue/products';
import { EventStore } from '../metering/event-store';
import type { Meter } from '../metering/meters';
import type { CreditGrant } from '../invoicing/credit-grants';
import type { InvoiceItem } from '../invoicing/invoice-items';
import type { Invoice } from '../invoicing/invoices';
import type { Alert } from '../metering/alerts';
import type { Session } from '../payments/checkout';
import type { PaymentIntent, SetupIntent } from '../payments/intents';
import type { Reversal } from '../payments/reversals';
import type { Cadence } from '../plans/cadences';
import type { CatalogueObject } from '../plans/catalogue-object';
import type { Intent } from '../plans/intents';
import type { LicenseFee } from '../plans/license-fees';
import type { MeteredItem } from '../plans/metered-items';
import type { PlanSubscription } from '../plans/plan-subscriptions';
import type { PricingPlan } from '../plans/pricing-plans';
import type { RateCard } from '../plans/rate-cards';
import type { ServiceAction } from '../plans/service-actions';
import type { Subscription } from '../subscriptions/subscription';
import type { TestClock } from '../test-clocks/test-clocks';
import type { Destination } from '../webhooks/destinations';
import type { PublishedEvent } from '../webhooks/events';
import { Outbox } from '../webhooks/outbox';
import { Agenda } from './agenda';
import { Collection } from './collection';
import type { Key } from './keys';
import type { Settings } from './settings';
import { iso, type MovableClock, seconds } from './time';

/** All the state of one Stripe account. */
export class Account {
	readonly id: string;
	/** The time of the call or the scheduled task that is running, by its test clock if it has one. */
	nowMs: number;
	/** The same, whatever any test clock says. */
	realMs: number;
	readonly keys = new Map<string, Key>();
	readonly streamSessions = new Map<string, { key: Key; expiresMs: number }>();
	readonly savedReplies: SavedReplies = new Map();
	readonly rateBuckets: RateBuckets = new Map();
	readonly objects = new Map<string, object>();

	readonly customers = new Collection<Customer>('customer', this.objects);
	readonly paymentMethods = new Collection<PaymentMethod>('PaymentMethod', this.objects);
	readonly cardAttempts: CardAttempt[] = [];
	readonly testClocks = new Collection<TestClock>('test clock', this.objects);
	readonly products = new Collection<Product>('product', this.objects);
	readonly prices = new Collection<Price>('price', this.objects);
	readonly meters = new Collection<Meter>('billing meter', this.objects);
	readonly metersByEventName = new Map<string, Meter>();
	readonly usage = new EventStore();
	readonly alerts = new Collection<Alert>('alert', this.objects);
	readonly subscriptions = new Collection<Subscription>('subscription', this.objects);
	readonly invoices = new Collection<Invoice>('invoice', this.objects);
	readonly invoiceItems = new Collection<InvoiceItem>('Invoice Item', this.objects);
	readonly creditGrants = new Collection<CreditGrant>('credit grant', this.objects);

	readonly sessions = new Collection<Session>('checkout.session', this.objects);
	readonly paymentIntents = new Collection<PaymentIntent>('payment_intent', this.objects);
	readonly setupIntents = new Collection<SetupIntent>('setupintent', this.objects);
	readonly refunds = new Collection<Reversal>('refund', this.objects);
	readonly disputes = new Collection<Reversal>('dispute', this.objects);
	/** Where Checkout and the portal are served. */
	hostedUrl = 'https://checkout.stripe.example';

	readonly meteredItems = new Collection<MeteredItem>('metered item', this.objects);
	readonly rateCards = new Collection<RateCard>('rate card', this.objects);
	readonly licensedItems = new Collection<CatalogueObject>('licensed item', this.objects);
	readonly licenseFees = new Collection<LicenseFee>('license fee', this.objects);
	readonly serviceActions = new Collection<ServiceAction>('service action', this.objects);
	readonly pricingPlans = new Collection<PricingPlan>('pricing plan', this.objects);
	readonly intents = new Collection<Intent>('billing intent', this.objects);
	readonly cadences = new Collection<Cadence>('billing cadence', this.objects);
	readonly planSubscriptions = new Collection<PlanSubscription>('plan subscription', this.objects);

	readonly destinations = new Collection<Destination>('event destination', this.objects);
	readonly snapshotEvents = new Collection<PublishedEvent>('event', this.objects);
	readonly thinEvents = new Collection<PublishedEvent>('event', this.objects);
	readonly outbox = new Outbox();

	private lastId = 0;
	private readonly realAgenda = new Agenda();
	private agenda = this.realAgenda;

	constructor(
		private readonly clock: MovableClock,
		readonly settings: Settings,
		readonly livemode: boolean,
		/** Part of every id, so that no other account has the same ones. */
		private readonly idTag: string,
	) {
		this.id = `acct_sim${idTag}`;
		this.nowMs = this.realMs = clock.now();
	}

	newId(prefix: string): string {
		return `${prefix}_sim${this.idTag}${String(++this.lastId).padStart(8, '0')}`;
	}

	/** The fields that every v1 object starts with. */
	stamp(prefix: string, object: string) {
		return {
			id: this.newId(prefix),
			object,
			created: seconds(this.nowMs),
			livemode: this.livemode,
		};
	}

	stampV2(prefix: string, object: string) {
		return { ...this.stamp(prefix, object), created: iso(this.nowMs) };
	}

	schedule(dueMs: number, task: () => void) {
		this.agenda.add(dueMs, task);
	}

	/** Runs, each at its own time, the tasks that the clock has passed. */
	catchUp() {
		this.runUntil(this.clock.now());
	}

	runUntil(untilMs: number) {
		const moveTo = (ms: number) => {
			this.nowMs = ms;
			if (this.agenda === this.realAgenda) this.realMs = ms;
		};
		for (let next; (next = this.agenda.takeDue(untilMs));) {
			moveTo(next.dueMs);
			next.task();
		}
		moveTo(untilMs);
	}

	/** Does `work` at the clock's frozen time. What it schedules waits for that clock. */
	onTestClock<T>(clock: TestClock | undefined, work: () => T): T {
		if (!clock) return work();
		const { nowMs, agenda } = this;
		this.nowMs = clock.frozen_time * 1000;
		this.agenda = clock.internal.agenda;
		try {
			return work();
		} finally {
			this.nowMs = nowMs;
			this.agenda = agenda;
		}
	}
}

export type StampV2 = ReturnType<Account['stampV2']>;
export type Stamp = ReturnType<Account['stamp']>;
