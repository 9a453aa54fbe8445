// What a completed sign-up does in Stripe and in the customer table. Each step is safe to repeat.
import { CUSTOMER_REF, FEE, INCLUDED, PLAN } from '../../billing/checkout/metadata';
import { makeDefault, type Session } from '../../billing/checkout/sessions';
import { readExported } from '../../billing/plans/exported';
import { subscribe } from '../../billing/plans/subscribe';
import { idOf } from '../../billing/stripe-values';
import { isGone } from '../../billing/subscriptions/find';
import { removeWhere } from '../../collections';
import { Decimal } from '../../decimal';
import { BillingError } from '../../errors';
import type { StripeClient } from '../../stripe/client';
import { StripeError } from '../../stripe/stripe-error';
import { DAY_MS } from '../../time';
import { identify } from '../balance/identity';
import { TERMS } from '../balance/terms';
import { Accounts } from '../books/account-pages';
import { isStripeCustomer } from '../books/directory';
import { inspect, transact } from '../books/transaction';
import type { Ledger } from '../ledger';
import { readOffer } from '../manage/plans';
import { PAYMENTS } from './payments';

/** Frees a name from a customer who was deleted, or who was made in a sandbox. */
async function unmapIfGone(ledger: Ledger, stripe: StripeClient, ref: string, payer: string) {
	const { customer } = await identify(ledger, ref);
	if (customer === payer || !isStripeCustomer(customer) || !(await isGone(stripe, customer)))
		return;
	await transact(ledger, async (transaction) => {
		removeWhere((await transaction.open(PAYMENTS)).claims, (one) => one.customer === customer);
	});
	await ledger.store.update(
		ledger.tables.customers,
		[
			['customer_ref', 'eq', ref],
			['stripe_customer_id', 'eq', customer],
		],
		{ stripe_customer_id: '' },
	);
}

/** Someone who completes two links under one name stays one customer, and gets the credit of both. */
async function claim(ledger: Ledger, ref: string, payer: string): Promise<string> {
	const { customer: mapped } = await identify(ledger, ref);
	if (isStripeCustomer(mapped)) return mapped;
	return await transact(ledger, async (transaction) => {
		const { claims } = await transaction.open(PAYMENTS);
		const first = claims.find((one) => one.ref === ref);
		if (first) return first.customer;
		removeWhere(claims, ({ atMs }) => atMs < transaction.now - DAY_MS);
		claims.push({ ref, customer: payer, atMs: transaction.now });
		return payer;
	});
}

async function mapName({ store, tables }: Ledger, ref: string, customer: string, name: string) {
	const rows = await store.find(tables.customers, [['customer_ref', 'eq', ref]]);
	if (rows.some((row) => row.stripe_customer_id)) return;
	const row = { customer_ref: ref, stripe_customer_id: customer };
	if (rows.length === 0) await store.insert(tables.customers, [{ ...row, name }]);
	else await store.update(tables.customers, [['customer_ref', 'eq', ref]], row);
}

/** What a free customer used so far stays free. Their budgets were an allowance, and end too. */
async function endFreeUse(ledger: Ledger, customer: string): Promise<void> {
	if (!(await identify(ledger, customer)).isFree) return;
	await transact(ledger, async (transaction) => {
		(await Accounts.open(transaction)).ensure(customer).freeUntilMs = transaction.now;
	});
	const paying = { free: false, monthly_budget: '', daily_budget: '', monthly_tokens: 0 };
	await ledger.store.update(
		ledger.tables.customers,
		[['stripe_customer_id', 'eq', customer]],
		paying,
	);
}

/** Trying again would give the same answer, and would ask a declined card twice. */
const isFinal = (error: unknown): error is BillingError =>
	error instanceof StripeError ? error.status === 400 : error instanceof BillingError;

export async function signUp(
	ledger: Ledger,
	stripe: StripeClient,
	session: Session,
	card?: string,
) {
	const metadata = session.metadata ?? {};
	const payer = idOf(session.customer ?? '');
	const ref = metadata[CUSTOMER_REF];
	if (ref) await unmapIfGone(ledger, stripe, ref, payer);
	const customer = ref ? await claim(ledger, ref, payer) : payer;
	const { name, email } = session.customer_details ?? {};
	if (ref) await mapName(ledger, ref, customer, name || email || '');
	if (card && customer === payer) await makeDefault(stripe, customer, card);

	const { automaticTax } = await inspect(ledger, (transaction) => transaction.open(TERMS));
	const tokens = Number(metadata[INCLUDED] ?? 0);
	const order = {
		customer,
		fee: new Decimal(metadata[FEE] ?? 0),
		included: tokens > 0 ? [{ tokens }] : [],
		isPrepaid: metadata[PLAN] === 'prepaid',
		automaticTax,
	};
	const exported = await readExported(stripe, await readOffer(ledger, stripe));
	try {
		await subscribe(stripe, order, exported);
	} catch (error) {
		if (isFinal(error)) return { customer, fault: error };
		throw error;
	}
	await endFreeUse(ledger, customer);
	return { customer };
}
