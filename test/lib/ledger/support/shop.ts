import { check } from '../../../../lib/ledger/balance/check';
import { readCheck } from '../../../../lib/ledger/balance/check-request';
import { completeCheckout } from '../../../../lib/ledger/payments/fulfil';
import { createSignUpLink, createTopUpLink } from '../../../../lib/ledger/payments/links';
import { Business, flatPrices } from './business';

export const SITE = {
	routesUrl: 'https://n8n.example.com/webhook/token-billing',
	secret: 's'.repeat(32),
};

/** A business that sells credit to "ada". 1,000 tokens of the model "small" cost 1 USD. */
export class Shop extends Business {
	/** The Stripe customer of the last sign-up. */
	customer = '';

	static async open(settings = {}, rows: object[] = flatPrices({ small: 1 })) {
		const shop = new Shop();
		await shop.savePrices(rows, settings);
		return shop;
	}

	async signUpLink(fields = {}) {
		const all = { customer_ref: 'ada', amount: 10, ...fields };
		return (await createSignUpLink(this.ledger, this.stripe, SITE, all)).session_id;
	}

	async topUpLink(amount, fields = {}) {
		const all = { customer_ref: 'ada', amount, ...fields };
		return (await createTopUpLink(this.ledger, this.stripe, SITE, all)).session_id;
	}

	/** What the customer's return from Checkout does. */
	comeBack(session, ledger = this.ledger) {
		return completeCheckout(ledger, this.stripe, session);
	}

	/** These two give the payment's id. */
	async signUp(fields = {}, payer = {}) {
		const session = await this.signUpLink(fields);
		this.simulator.completeCheckout(session, payer);
		this.customer = (await this.comeBack(session)).stripe_customer_id!;
		return this.simulator.account.sessions.get(session).payment_intent!;
	}

	async topUp(amount, fields = {}) {
		const session = await this.topUpLink(amount, fields);
		this.simulator.completeCheckout(session);
		await this.comeBack(session);
		return this.simulator.account.sessions.get(session).payment_intent!;
	}

	spend(usd, more = {}) {
		const who = { stripe_customer_id: undefined, customer_ref: 'ada' };
		return this.use(Math.round(usd * 1000), { ...who, ...more });
	}

	async check(fields = {}, ledger = this.ledger) {
		const request = await readCheck({ customer_ref: 'ada', ...fields }, this.nowMs);
		return check(ledger, request, async () => this.stripe);
	}

	async remaining(fields = {}) {
		return (await this.check(fields)).remaining;
	}

	setRow(row) {
		return this.store.insert(this.ledger.tables.customers, [row]);
	}

	/** What Stripe would still pay invoices with, in USD. */
	stripeCredit(customer = this.customer) {
		const isLive = ({ voided_at, expires_at }) =>
			!voided_at && (expires_at ?? Infinity) > this.nowMs / 1000;
		const grants = this.simulator.account.creditGrants.all();
		const own = grants.filter((grant) => grant.customer === customer && isLive(grant));
		return own.reduce((cents, { internal }) => cents + internal.remaining, 0) / 100;
	}

	/** Every amount that was charged to a card, in USD. */
	charged() {
		const paid = this.simulator.cardAttempts.filter(({ outcome }) => outcome === 'working');
		return paid.map(({ minorUnits }) => minorUnits / 100);
	}
}
