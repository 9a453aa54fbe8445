// Amounts that no meter can carry. Each write looks first, and has a key, so it is made once.
import type Stripe from 'stripe';
import { Decimal, ZERO } from '../../decimal';
import { fromMinorUnits, toMinorUnits } from '../../pricing/currency';
import type { StripeClient } from '../../stripe/client';
import { path } from '../../stripe/http';
import { StripeError } from '../../stripe/stripe-error';
import { idOf, ifMissing } from '../stripe-values';
import type { Subscription } from '../subscriptions/subscription';
import { writeOnce } from '../write-once';
import { finalise, INVOICES } from './read';

const ITEMS = '/v1/invoiceitems';

/** Stripe accounts hold these metadata keys, so they must never change. */
export const CHARGE_KEY = 'token_billing_charge';
export const REVISION = 'token_billing_revision';

type Payer = Pick<Subscription, 'id' | 'customer' | 'currency' | 'collection'>;

interface Amount {
	key: string;
	/** In major units, and already rounded. */
	amount: string;
	description: string;
}

const minorOf = (amount: string, currency: string) =>
	toMinorUnits(new Decimal(amount), currency).toNumber();

const hasKey =
	(key: string) =>
	({ metadata }: { metadata: Record<string, string> | null }) =>
		metadata?.[CHARGE_KEY] === key;

/** What Stripe holds after the call. It differs from what was asked where the item could not change. */
export interface HeldItem {
	id?: string;
	amount: Decimal;
	invoice?: string;
}

/** Creates, changes or, at zero, deletes one item on a subscription's next invoice, or on a draft. */
export async function setInvoiceItem(
	stripe: StripeClient,
	{ id: subscription, customer, currency }: Payer,
	{
		key,
		amount,
		description,
		revision,
		id,
		draft,
	}: Amount & { revision: number; id?: string; draft?: string },
): Promise<HeldItem> {
	const find = async () =>
		id
			? await stripe.get<Stripe.InvoiceItem>(path`/v1/invoiceitems/${id}`).catch(ifMissing)
			: (await stripe.list<Stripe.InvoiceItem>(ITEMS, { customer })).find(hasKey(key));
	const held = (item?: Stripe.InvoiceItem): HeldItem =>
		item
			? {
					id: item.id,
					amount: fromMinorUnits(item.amount, currency),
					invoice: item.invoice ? idOf(item.invoice) : undefined,
				}
			: { amount: ZERO };
	const fields = {
		amount: minorOf(amount, currency),
		metadata: { [CHARGE_KEY]: key, [REVISION]: String(revision) },
	};

	async function write(): Promise<HeldItem> {
		if (!id && fields.amount !== 0) {
			const params = {
				customer,
				subscription,
				invoice: draft,
				currency: currency.toLowerCase(),
				description,
				// A negative item is not by default, and would give back more than a discounted meter took.
				discountable: true,
				...fields,
			};
			const { object } = await writeOnce(stripe, {
				identity: ['invoice item', key],
				find,
				create: (idempotencyKey) =>
					stripe.post<Stripe.InvoiceItem>(ITEMS, params, { idempotencyKey }),
			});
			return held(object);
		}
		const item = await find();
		if (!item || item.invoice || Number(item.metadata?.[REVISION]) >= revision) return held(item);
		const route = path`/v1/invoiceitems/${item.id}`;
		if (fields.amount === 0) return await stripe.delete(route).then(() => held());
		const { object } = await writeOnce(stripe, {
			identity: ['invoice item', key, revision],
			find: async () => undefined,
			create: (idempotencyKey) =>
				stripe.post<Stripe.InvoiceItem>(route, fields, { idempotencyKey }),
		});
		return held(object);
	}

	return await write().catch(async (error: unknown) => {
		// The item was invoiced meanwhile, or the subscription has ended.
		if (!(error instanceof StripeError) || ![400, 404].includes(error.status)) throw error;
		return held(await find());
	});
}

/** An invoice of its own, collected as the subscription's were. A negative one credits the customer. */
export async function invoiceOnce(
	stripe: StripeClient,
	payer: Payer,
	{ key, amount, description }: Amount,
) {
	const { customer, collection } = payer;
	const currency = payer.currency.toLowerCase();
	const metadata = { [CHARGE_KEY]: key };
	const params = {
		customer,
		currency,
		// Left alone, Stripe would finalise it after an hour, even if a crash had left it empty.
		auto_advance: false,
		pending_invoice_items_behavior: 'exclude',
		collection_method: collection.method,
		days_until_due: collection.daysUntilDue,
		default_payment_method: collection.paymentMethod?.startsWith('pm_')
			? collection.paymentMethod
			: undefined,
		default_tax_rates: collection.taxRates,
		...(collection.automaticTax && { automatic_tax: { enabled: true } }),
		metadata,
	};
	const oldest = async () =>
		(await stripe.list<Stripe.Invoice>(INVOICES, { customer })).findLast(hasKey(key));
	const { object, created } = await writeOnce(stripe, {
		identity: ['invoice', key],
		find: oldest,
		create: (idempotencyKey) => stripe.post<Stripe.Invoice>(INVOICES, params, { idempotencyKey }),
	});
	// After an error of Stripe's, two runs can each make a draft. Both then fill the older one.
	const invoice = (created && (await oldest())) || object;
	if (invoice.id !== object.id)
		await stripe.delete(path`/v1/invoices/${object.id}`).catch(ifMissing);
	if (invoice.status !== 'draft') return invoice;
	const item = {
		customer,
		currency,
		invoice: invoice.id,
		amount: minorOf(amount, payer.currency),
		description,
		metadata,
	};
	await writeOnce(stripe, {
		identity: ['invoice item', key],
		find: async () =>
			(await stripe.list<Stripe.InvoiceItem>(ITEMS, { invoice: invoice.id })).find(hasKey(key)),
		create: (idempotencyKey) => stripe.post<Stripe.InvoiceItem>(ITEMS, item, { idempotencyKey }),
	});
	return await finalise(stripe, invoice).catch(async (error: unknown) => {
		const now = await stripe.get<Stripe.Invoice>(path`/v1/invoices/${invoice.id}`);
		if (now.status === 'draft') throw error;
		return now;
	});
}
