import { releaseHeld } from '../../../../../lib/ledger/held';
import { DAY, HOUR, MINUTE } from '../../support/business';
import * as prices from './price-actions';
import { CUSTOMERS, FREE_CUSTOMER, Scene } from './scene';
import * as subscriptions from './subscription-actions';
import * as usage from './usage-actions';
import { faultsOf } from './verdict';

/** No outage is longer than this, so no record outlives the memory of its id. */
const LONGEST_OUTAGE_MS = 7 * DAY;

/** Nothing in a history gives cause for these. */
const FALSE_ALARMS = ['invoice_difference', 'extra_usage', 'amendment_failed'];

type Action = (scene: Scene) => unknown;

const INTERRUPTIONS: Action[] = [
	subscriptions.cancel,
	subscriptions.cancel,
	subscriptions.changePlan,
	prices.changePrices,
	subscriptions.signUp,
	subscriptions.subscribeTwice,
	({ runs }) => runs.whole(),
	() => {},
];

async function interruptRun(scene: Scene) {
	const { random, company, runs } = scene;
	await usage.receive(scene);
	await runs.interrupted(async () => {
		company.wait(2000 + random.below(30_000));
		await random.pick(INTERRUPTIONS)(scene);
		company.wait(2000);
	});
}

/** The trouble lasts until it is mended, and this run has usage to post in it. */
async function runInTrouble(scene: Scene) {
	scene.runs.disturbStripe();
	await usage.receive(scene);
	await scene.runs.whole();
}

const ACTIONS = (
	[
		[16, usage.receive],
		[4, usage.redeliver],
		[4, usage.grow],
		[4, usage.amendRecord],
		[1, usage.voidHours],
		[1, usage.cancelEvent],
		[2, usage.voidInvoice],
		[3, prices.changePrices],
		[4, subscriptions.signUp],
		[3, subscriptions.cancel],
		[2, subscriptions.changePlan],
		[1, subscriptions.subscribeTwice],
		[1, subscriptions.changeCard],
		[1, subscriptions.endTrial],
		[1, subscriptions.failToSignUp],
		[6, interruptRun],
		[2, ({ runs }) => runs.whole()],
		[20, ({ runs }) => runs.partly()],
		[6, runInTrouble],
		[2, ({ runs }) => runs.mendStripe()],
	] as Array<[number, Action]>
).flatMap(([weight, action]) => Array<Action>(weight).fill(action));

/** One seeded year of a business, in which everything that can go wrong may. */
export class Year extends Scene {
	private tendedMs = this.company.nowMs;
	private isNameMapped = false;

	async live(days = 365): Promise<void> {
		const { company, random } = this;
		const endMs = company.nowMs + days * DAY;
		for (const id of [...CUSTOMERS, FREE_CUSTOMER]) company.simulator.addCustomer(id);
		await this.addCustomerRow({ stripe_customer_id: FREE_CUSTOMER, free: true });
		company.story.freeCustomers.push(FREE_CUSTOMER);
		if (random.oneIn(2)) await usage.receive(this);
		await prices.setFirstPrices(this);
		for (const customer of CUSTOMERS.slice(1)) await subscriptions.signUp(this, customer);
		while (company.nowMs < endMs) {
			await this.waitUntil(this.nextBusyTime());
			for (let count = 1 + random.below(8); count > 0; count--) {
				await this.waitUntil(
					company.nowMs + random.below(random.pick([MINUTE, 20 * MINUTE, HOUR])),
				);
				await this.act();
			}
		}
	}

	protected async act(): Promise<void> {
		await this.random.pick(ACTIONS)(this);
	}

	protected faults(): Promise<string[]> {
		return faultsOf(this.company);
	}

	/** Often the hours around the end of a period, where most can be lost. */
	private nextBusyTime(): number {
		const { company, random } = this;
		const anyMs = company.nowMs + random.below(random.pick([DAY, 12 * DAY, 25 * DAY]));
		const ends = this.running.map((contract) => company.periodEnd(contract));
		const endMs = Math.min(...ends.filter((ms) => ms > company.nowMs + 2 * HOUR));
		return endMs < anyMs && !random.oneIn(4)
			? endMs - random.below(random.pick([MINUTE, 2 * HOUR]))
			: anyMs;
	}

	protected async waitUntil(timeMs: number) {
		const { company } = this;
		// Stripe's times are whole seconds, so within one it cannot say what came first.
		const goTo = (ms) => company.wait(Math.max(2000, Math.ceil(ms - company.nowMs)));
		if (timeMs > company.nowMs + MINUTE / 2) await this.runs.landRequests();
		while (timeMs > this.tendedMs + LONGEST_OUTAGE_MS) {
			goTo(this.tendedMs + LONGEST_OUTAGE_MS);
			await this.tend();
		}
		goTo(timeMs);
	}

	private addCustomerRow(row: object) {
		const { store, tables } = this.company.ledger;
		return store.insert(tables.customers, [row]);
	}

	/** The operator mends what is broken, and takes the decisions that are theirs. */
	protected async tend(isThorough = false) {
		const { company, random } = this;
		this.tendedMs = company.nowMs;
		if (isThorough || random.oneIn(2)) await subscriptions.cancelSecondSubscriptions(this);
		if (!this.isNameMapped && (isThorough || random.oneIn(6))) {
			this.isNameMapped = true;
			await this.addCustomerRow(usage.GATEWAY_NAME);
		}
		for (const { key, cause, event, stripe_customer_id } of await company.held()) {
			this.note(`held as ${cause}`, stripe_customer_id);
			if (cause === 'conflict') {
				await releaseHeld(company.ledger, { key, decision: this.conflictDecision });
			} else if (event && random.oneIn(3)) {
				const isThere = company.simulator.events.some((one) => one.identifier === event.identifier);
				await releaseHeld(company.ledger, { key, decision: isThere ? 'delivered' : 'resend' });
			} else if (cause === 'not_invoiced' && this.cancelledFor.has(stripe_customer_id)) {
				await releaseHeld(company.ledger, { key });
			}
		}
		await this.runs.healthy();
	}

	/** Stalled runs wake, and time passes until all that can be invoiced is. Gives what is wrong. */
	async close(): Promise<string[]> {
		const { company, runs } = this;
		runs.mendStripe();
		await runs.wakeAll();
		for (const days of [0, 1, 35, 1, 35, 1, 35, 1]) {
			company.wait(days * DAY + 2000);
			await this.tend(true);
		}
		const { account, requests } = company.simulator;
		for (const { status } of requests) this.met.add(`status ${status}`);
		const drafts = account.invoices
			.all()
			.filter(
				({ id, status, auto_advance }) =>
					status === 'draft' && !auto_advance && !id.startsWith('upcoming'),
			);
		const pending = account.invoiceItems.all().filter(({ invoice }) => !invoice);
		return [
			...(await this.faults()),
			...drafts.map(({ id }) => `${id} stays a draft`),
			...pending.map(({ id }) => `${id} is on no invoice`),
			...runs.errors.map(({ stack }) => `A run threw ${stack}`),
			...runs.alerts.filter(({ kind }) => FALSE_ALARMS.includes(kind)).map(({ text }) => text),
			...runs.lastSummary.problems,
		];
	}
}
