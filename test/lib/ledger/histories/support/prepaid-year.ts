// The seeded year with every customer prepaid. What a balance should be comes from the oracle and
// from the simulated account, and nothing of it from the ledger.
import Decimal from 'decimal.js';
import { check } from '../../../../../lib/ledger/balance/check';
import { readCheck } from '../../../../../lib/ledger/balance/check-request';
import { completeCheckout } from '../../../../../lib/ledger/payments/fulfil';
import { createTopUpLink } from '../../../../../lib/ledger/payments/links';
import { DAY, HOUR } from '../../support/business';
import { SITE } from '../../support/shop';
import { owedBy } from './oracle';
import { CUSTOMERS } from './scene';
import { usageLines } from './verdict';
import { Year } from './year';

const usd = (cents: number[]) => Decimal.sum(0, ...cents).div(100);

export class PrepaidYear extends Year {
	private readonly found: string[] = [];
	/** What refunds have taken back, by customer. */
	private readonly taken = new Map(CUSTOMERS.map((customer) => [customer, new Decimal(0)]));
	private invoices = 0;
	private reviews = 0;

	protected async act() {
		const { account } = this.company.simulator;
		const markPrepaid = () => {
			for (const { metadata } of account.subscriptions.all())
				metadata.token_billing_prepaid = 'true';
		};
		markPrepaid();
		const invoices = account.invoices.all().filter(({ number }) => number).length;
		if (invoices > this.invoices) await this.review();
		this.invoices = invoices;
		await (this.random.oneIn(10) ? this.topUp() : super.act());
		markPrepaid();
	}

	private async check(customer: string, fields = {}) {
		const { ledger, nowMs } = this.company;
		return check(ledger, await readCheck({ stripe_customer_id: customer, ...fields }, nowMs));
	}

	/** The customer's return may never come, may come twice, or may be cut off at any call. */
	private async topUp() {
		const { company, random, runs } = this;
		const customer = random.pick(CUSTOMERS);
		if ((await this.check(customer)).remaining === null) return;
		runs.mendStripe();
		const fields = { stripe_customer_id: customer, amount: 20 + random.below(500) };
		const { session_id: id } = await createTopUpLink(company.ledger, company.stripe, SITE, fields);
		company.simulator.completeCheckout(id);
		const returns = random.below(3);
		this.note('top-up', { ...fields, returns });
		for (let count = 0; count < returns; count++) {
			const steps = random.oneIn(2) ? Infinity : random.below(70);
			await runs.process((ledger, stripe) => completeCheckout(ledger, stripe, id)).step(steps);
		}
	}

	private payments(customer: string) {
		return this.company.simulator.account.paymentIntents
			.all()
			.filter((one) => one.customer === customer);
	}

	/** What was paid less what was used. Usage beyond the credit is paid through its invoice. */
	private due(customer: string): Decimal {
		const beyondCredit = usageLines(this.company, customer).flatMap((line) => [
			line.amount,
			...line.pretax_credit_amounts.map(({ amount }) => -amount),
		]);
		return usd([...this.payments(customer).map(({ amount }) => amount), ...beyondCredit])
			.minus(this.taken.get(customer))
			.minus(owedBy(this.company.story, customer).due);
	}

	/** Stripe's unspent credit, less the usage on its next invoice. */
	private inStripe(customer: string): Decimal {
		const { simulator } = this.company;
		const { creditGrants, prices } = simulator.account;
		const grants = creditGrants.all().filter((one) => one.customer === customer && !one.expires_at);
		const lines = this.running
			.filter((one) => one.customer === customer)
			.flatMap(({ id }) => simulator.upcomingInvoice(id).internal.items)
			.filter(
				({ pricing }) =>
					!pricing.price_details || prices.get(pricing.price_details.price).recurring.meter,
			);
		return usd([
			...grants.map(({ internal }) => internal.remaining),
			...lines.map(({ amount }) => -amount),
		]);
	}

	/** Stripe rounds each line. */
	private expectNear(customer: string, what: string, actual: Decimal.Value, wanted: Decimal) {
		const lines = usageLines(this.company, customer).filter(({ quantity }) => quantity > 0);
		if (
			wanted
				.minus(actual)
				.abs()
				.lte((lines.length + 12) * 0.005)
		)
			return;
		const time = new Date(this.company.nowMs).toISOString();
		this.found.push(
			`${time} ${customer}: ${what} is ${actual}, and should be ${wanted.toFixed(4)}`,
		);
	}

	/** After each finalised invoice, once the operator has mended what is theirs to mend. */
	private async review() {
		const { company } = this;
		for (const ms of [0, DAY + HOUR, HOUR]) {
			await this.waitUntil(company.nowMs + ms);
			await this.tend(true);
		}
		await this.waitUntil(company.nowMs + HOUR / 2);
		await this.runs.healthy();
		for (const customer of CUSTOMERS) {
			const { remaining } = await this.check(customer);
			const held = await company.held({ stripe_customer_id: customer });
			// A new invoice is audited within six hours, and usage in doubt waits for its own.
			const isOpen = company.simulator.account.invoices
				.all()
				.filter((one) => one.customer === customer && !one.id.startsWith('upcoming'))
				.some(
					({ status_transitions: { finalized_at } }) =>
						(finalized_at ?? Infinity) * 1000 > company.nowMs - 7 * HOUR,
				);
			if (remaining === null || isOpen || held.some(({ cause }) => !/^no_/.test(cause))) continue;
			this.note('review', [customer, remaining]);
			this.expectNear(customer, 'the balance', remaining, this.due(customer));
			if (this.isPlain(customer)) {
				this.note('agreement with Stripe');
				this.expectNear(customer, "Stripe's credit", this.inStripe(customer), this.due(customer));
			}
			// Each payment is refunded or disputed once, and the customer has holds in between.
			const isReversed = this.reviews++ % 2 === 0 && (await this.refund(customer));
			if (!isReversed) await this.holdAndUse(customer);
		}
	}

	/** Stripe's own figures say all only while the credit covers the usage, and no event was cancelled. */
	private isPlain(customer: string): boolean {
		return this.due(customer).gt(0) && !this.cancelledFor.has(customer);
	}

	private async refund(customer: string) {
		const { simulator } = this.company;
		const { refunds, disputes } = simulator.account;
		const refunded = [...refunds.all(), ...disputes.all()].map(
			({ payment_intent }) => payment_intent,
		);
		const payment = this.payments(customer).find(({ id }) => !refunded.includes(id));
		if (!payment) return false;
		const how = refunded.length % 3 === 1 ? 'dispute' : 'refund';
		const { amount } =
			how === 'dispute'
				? simulator.dispute(payment.id)
				: simulator.refund(payment.id, 1 + this.random.below(payment.amount));
		const unspent = Decimal.max(0, this.due(customer));
		this.taken.set(customer, Decimal.min(unspent, usd([amount])).plus(this.taken.get(customer)));
		this.note(how, [customer, amount]);
		await this.runs.healthy();
		return true;
	}

	/** No run comes between the usage and the check. */
	private async holdAndUse(customer: string) {
		const { company } = this;
		const share = this.due(customer).times('0.4').toDecimalPlaces(2);
		if (share.lt(1)) return;
		const ids = ['a', 'b', 'c'].map((id) => `${id}${company.nowMs}`);
		const verdicts = await Promise.all(
			ids.map((hold_id) => this.check(customer, { hold_id, amount: share.toFixed() })),
		);
		const granted = ids.filter((_, at) => verdicts[at].allowed);
		if (verdicts[0].reason === 'payment_failed') return;
		if (granted.length !== 2) this.found.push(`${customer} got ${granted.length} holds of 40%`);
		await company.consume(200_000, { customer, hold_id: granted[0] });
		const { remaining } = await this.check(customer);
		this.expectNear(
			customer,
			'the balance with a hold',
			remaining,
			this.due(customer).minus(share),
		);
		this.note('hold');
		await this.waitUntil(company.nowMs + HOUR / 6);
	}

	/** By now all usage is invoiced, so Stripe's credit is all that is left of the payments. */
	protected async faults() {
		for (const customer of CUSTOMERS) {
			this.expectNear(
				customer,
				"Stripe's last credit",
				this.inStripe(customer),
				this.due(customer),
			);
		}
		return this.found;
	}
}
