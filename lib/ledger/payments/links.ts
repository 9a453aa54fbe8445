// Checkout links. Making one changes nothing in the books until the customer completes it.
import { parseAmount } from '../../billing/amounts';
import { CUSTOMER_REF, FEE, INCLUDED, PLAN, RETURN_URL } from '../../billing/checkout/metadata';
import { createSession, type SessionOrder } from '../../billing/checkout/sessions';
import { parseIncludedRule } from '../../billing/plans/included';
import { checkOrder } from '../../billing/plans/order';
import { isoOfSeconds } from '../../billing/stripe-values';
import { failedAsGone } from '../../billing/subscriptions/find';
import type { Json } from '../../collections';
import type { Decimal } from '../../decimal';
import { badField, BillingError, quote } from '../../errors';
import { formatAmount } from '../../pricing/currency';
import { sign, type Signer } from '../../signed';
import type { StripeClient } from '../../stripe/client';
import { isBlank } from '../../tables';
import { DAY_MS, HOUR_MS } from '../../time';
import { readName } from '../../usage/values';
import { cardFor } from '../account/apply';
import { prepaidTab } from '../balance/balance';
import { customerNamedIn } from '../balance/check-request';
import { type Position, positionOf } from '../balance/position';
import { isStripeCustomer } from '../books/directory';
import { transact } from '../books/transaction';
import { runningTab } from '../invoicing/standing';
import type { Ledger } from '../ledger';
import { checkMode, PAYMENTS } from './payments';

export const PLANS = ['prepaid', 'payAsYouGo', 'flatFee'];

/** A bank payment can take two weeks, and the customer may reload the page until then. */
const RETURN_LIFE_MS = 30 * DAY_MS;
/** What Stripe's metadata holds. */
const MAX_URL_LENGTH = 500;

/** Where customers reach this ledger's trigger, and the secret that signs their links. */
export interface Site {
	/** Such as `https://n8n.example.com/webhook/token-billing`. */
	routesUrl: string;
	secret: string;
}

export const returnSigner = ({ secret }: Site): Signer => ({ secret, purpose: 'checkout return' });

function readReturnUrl(value: unknown): string | undefined {
	if (isBlank(value)) return undefined;
	const url = URL.canParse(String(value)) ? new URL(String(value)) : undefined;
	if (url && /^https?:$/.test(url.protocol) && url.href.length <= MAX_URL_LENGTH) return url.href;
	const fix = `Give an address that starts with https://, of at most ${MAX_URL_LENGTH} characters.`;
	throw badField('return_url', value, 'is not a usable web address', fix);
}

export function parsePayment(value: unknown, field: string, currency: string): Decimal {
	const amount = parseAmount(value, field, currency);
	if (!amount.isZero()) return amount;
	throw badField(field, value, 'buys no credit', 'Give an amount above zero.');
}

type Order = Pick<SessionOrder, 'savesCard' | 'metadata' | 'email' | 'note'> & { amount?: Decimal };

async function linkFor(
	ledger: Ledger,
	stripe: StripeClient,
	site: Site,
	{ state, identity, terms, snapshot }: Position,
	{ amount, returnUrl, ...order }: Order & { returnUrl?: string },
) {
	const { book, tables, now } = state;
	checkMode(book, stripe);
	// Runs look for completed sessions only while one can be open. A write an hour tells them so.
	await snapshot.once(`linked ${Math.floor(now / (HOUR_MS / 2))}`, () =>
		transact(ledger, async (transaction) => {
			const payments = await transaction.open(PAYMENTS);
			payments.sessionsReadMs ||= now;
			if (now - payments.linkedMs >= HOUR_MS / 2) payments.linkedMs = now;
		}),
	);
	const { currency } = tables.bookOf(tables.latest);
	const key = sign(returnSigner(site), book.id, now + RETURN_LIFE_MS);
	const wanted: SessionOrder = {
		...order,
		ledgerId: book.id,
		customer: isStripeCustomer(identity.customer) ? identity.customer : undefined,
		currency,
		credit: amount && { amount, name: `Prepaid credit for ${tables.latest.cardName}` },
		automaticTax: terms.automaticTax,
		metadata: { ...order.metadata, ...(returnUrl && { [RETURN_URL]: returnUrl }) },
		successUrl: `${site.routesUrl}/paid?key=${key}&session={CHECKOUT_SESSION_ID}`,
		cancelUrl: returnUrl,
	};
	const session = await createSession(stripe, wanted).catch(async (error: unknown) => {
		// A name can still stand for a customer who was deleted, or who was made in a sandbox.
		const { customer, metadata } = wanted;
		if (!customer || !metadata[CUSTOMER_REF] || !(await failedAsGone(stripe, customer, error)))
			throw error;
		return await createSession(stripe, { ...wanted, customer: undefined });
	});
	return {
		url: session.url!,
		session_id: session.id,
		expires_at: isoOfSeconds(session.expires_at),
	};
}

export const notPrepaid = (name: string) =>
	new BillingError(
		`${quote(name)} has no prepaid subscription`,
		'Send them a sign-up link, or make their subscription prepaid in the console.',
	);

/** `fields`: the customer, `amount`, and optionally `return_url`. */
export async function createTopUpLink(
	ledger: Ledger,
	stripe: StripeClient,
	site: Site,
	fields: Json,
) {
	const name = customerNamedIn(fields);
	const returnUrl = readReturnUrl(fields.return_url);
	const position = await positionOf(ledger, name);
	const tab = prepaidTab(position.tally.account, position.state.now);
	if (!tab) throw notPrepaid(name);
	const amount = parsePayment(fields.amount, 'amount', tab.currency);
	const order = { amount, returnUrl, savesCard: false, metadata: {} };
	return await linkFor(ledger, stripe, site, position, order);
}

function planIn(fields: Json, { state: { tables } }: Position): Order {
	const plan = isBlank(fields.plan) ? 'prepaid' : String(fields.plan);
	if (!PLANS.includes(plan)) {
		throw badField('plan', plan, 'is unknown', `Use one of ${PLANS.join(', ')}.`);
	}
	const book = tables.bookOf(tables.latest);
	const { currency } = book;
	const order = { savesCard: true, metadata: { [PLAN]: plan } };
	if (plan === 'prepaid')
		return { ...order, amount: parsePayment(fields.amount, 'amount', currency) };
	if (plan === 'payAsYouGo')
		return { ...order, note: 'Your usage is charged to this card each month.' };
	const fee = parseAmount(fields.monthly_fee, 'monthly_fee', currency);
	const rule = parseIncludedRule({ quantity: fields.included_tokens || 0 }, book);
	checkOrder({ customer: '', fee, included: [rule] }, { book, card: cardFor(tables.latest, book) });
	return {
		...order,
		metadata: { ...order.metadata, [FEE]: fee.toFixed(), [INCLUDED]: String(rule.tokens) },
		note: `${formatAmount(fee, currency)} ${currency} is charged to this card now and each month, with any usage beyond the plan.`,
	};
}

/** `fields`: the customer, `plan` with its amounts, and optionally `email` and `return_url`. */
export async function createSignUpLink(
	ledger: Ledger,
	stripe: StripeClient,
	site: Site,
	fields: Json,
) {
	const name = customerNamedIn(fields);
	const returnUrl = readReturnUrl(fields.return_url);
	const position = await positionOf(ledger, name);
	const tab = runningTab(position.tally.account.tabs, position.state.now);
	if (tab) {
		throw new BillingError(
			`${quote(name)} has the subscription ${tab.id} already`,
			'Send them a top-up link, or change their plan in the console.',
		);
	}
	const order = planIn(fields, position);
	const ref = readName(fields.customer_ref, 'customer_ref');
	if (ref && !isStripeCustomer(ref)) order.metadata[CUSTOMER_REF] = ref;
	const email = readName(fields.email, 'email');
	return await linkFor(ledger, stripe, site, position, { ...order, email, returnUrl });
}
