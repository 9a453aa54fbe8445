// The two addresses that a customer's browser reaches: their statement, and the return from Checkout.
import { portalUrl } from '../../billing/checkout/sessions';
import type { Json } from '../../collections';
import { badField, BillingError, explain } from '../../errors';
import { isStripeCustomer } from '../../ledger/books/directory';
import type { Ledger } from '../../ledger/ledger';
import { setAutomaticTopUp } from '../../ledger/payments/automatic';
import { completeCheckout, type Fulfilment } from '../../ledger/payments/fulfil';
import { createTopUpLink, returnSigner, type Site } from '../../ledger/payments/links';
import { verify } from '../../signed';
import type { StripeClient } from '../../stripe/client';
import { StripeError } from '../../stripe/stripe-error';
import { formatMoney } from '../format';
import { csvReply } from '../page/csv-reply';
import { PAGE_HEADERS } from '../page/document';
import { markup } from '../page/markup';
import { message } from '../page/parts';
import { statementCsv } from './csv';
import { statementSigner, statementUrl } from './link';
import { noticePage, statementPage } from './page';
import { readStatement } from './statement';

export interface CustomerVisit {
	ledger: Ledger;
	site: Site;
	query: Json;
	stripe(): Promise<StripeClient>;
	/** For faults that are the operator's to mend, and none of the customer's business. */
	log(fault: string): void;
}

const html = (body: string, status = 200) => ({ status, headers: PAGE_HEADERS, body });

const redirect = (url: string) => ({
	status: 303,
	headers: { Location: url, 'Referrer-Policy': 'no-referrer' },
});

const badLink = (why: 'expired' | 'invalid') =>
	html(
		noticePage(
			why === 'expired' ? 'This link has expired' : 'This link is not valid',
			'notice',
			'Get a new one where you got this one.',
		),
		403,
	);

/** A fault in a field that the customer filled in. Any other is worded for the operator. */
const OWN_MISTAKE = /^(action|amount|threshold|daily_cap|period) is /;

function faultOf({ log }: CustomerVisit, error: unknown): { status: number; text: string } {
	if (!(error instanceof BillingError)) throw error;
	if (error instanceof StripeError && /^amount_too/.test(error.code)) {
		return { status: 400, text: error.stripeMessage };
	}
	if (OWN_MISTAKE.test(error.message)) return { status: 400, text: explain(error) };
	log(explain(error));
	return { status: 503, text: 'This cannot be done at the moment. Please try again later.' };
}

async function act(visit: CustomerVisit, customer: string, url: string, fields: Json) {
	const { ledger, site } = visit;
	const { action, amount, threshold, daily_cap, enabled } = fields;
	const who = { stripe_customer_id: customer };
	if (action === 'portal' && isStripeCustomer(customer)) {
		return await portalUrl(await visit.stripe(), customer, url);
	}
	if (action === 'top-up') {
		const order = { ...who, amount, return_url: url };
		return (await createTopUpLink(ledger, await visit.stripe(), site, order)).url;
	}
	if (action !== 'automatic') throw badField('action', action, 'is unknown', 'Reload the page.');
	await setAutomaticTopUp(ledger, { ...who, amount, threshold, daily_cap, enabled });
	return url;
}

/** The customer comes from the signed token alone. `fields` are those of a form that was sent. */
export async function serveStatement(visit: CustomerVisit, fields?: Json) {
	const { ledger, site, query } = visit;
	const read = verify<string>(statementSigner(ledger, site), query.token, ledger.now());
	if (typeof read === 'string') return badLink(read);
	const token = String(query.token);
	let fault: ReturnType<typeof faultOf> | undefined;
	try {
		if (fields) return redirect(await act(visit, read.value, statementUrl(site, token), fields));
	} catch (error) {
		fault = faultOf(visit, error);
	}
	try {
		const statement = await readStatement(ledger, read.value, query.period);
		if (query.format === 'json') return { body: statement };
		if (query.format === 'csv') {
			return csvReply(`statement-${statement.period.start.slice(0, 10)}`, statementCsv(statement));
		}
		return html(
			statementPage(statement, token, fault && message('problem', fault.text)),
			fault?.status,
		);
	} catch (error) {
		const { status, text } = faultOf(visit, error);
		return html(noticePage('The statement cannot be shown', 'problem', text), status);
	}
}

function outcomePage({ status, plan, amount, currency, return_url: url }: Fulfilment) {
	const next = url ? markup`<a class="button" href="${url}">Continue</a>` : undefined;
	if (status === 'waiting') {
		const text = 'It counts as soon as your bank has confirmed it, which can take some days.';
		return noticePage('Your payment is on its way', 'notice', text, next);
	}
	if (status === 'failed') {
		const text =
			'The payment or the sign-up did not go through. Try again, or get in touch with us.';
		return noticePage('That did not work', 'problem', text, next);
	}
	const credit =
		amount && currency && `${formatMoney(amount, currency)} was added to your balance.`;
	const text = [plan && 'You are signed up.', credit, 'You can close this page.'];
	return noticePage('Thank you', 'good', text.filter(Boolean).join(' '));
}

/** The key shows that the address came from a session of ours, so strangers cause no call to Stripe. */
export async function serveReturn(visit: CustomerVisit) {
	const { ledger, site, query } = visit;
	const key = verify(returnSigner(site), query.key, ledger.now());
	if (typeof key === 'string') return badLink(key);
	try {
		const outcome = await completeCheckout(ledger, await visit.stripe(), query.session);
		if (outcome.status === 'ignored') return badLink('invalid');
		const url = outcome.status === 'done' && outcome.return_url;
		return url ? redirect(url) : html(outcomePage(outcome));
	} catch (error) {
		if (!(error instanceof BillingError)) throw error;
		visit.log(explain(error));
		const text =
			'Anything that you paid will be credited within an hour or so. There is no need to pay again.';
		return html(noticePage('We could not confirm it yet', 'notice', text), 503);
	}
}
