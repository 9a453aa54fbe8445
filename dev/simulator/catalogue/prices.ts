import Decimal from 'decimal.js';
import type { Account, Stamp } from '../account/account';
import { invalid } from '../api/errors';
import { mergeMetadata, type Metadata, update } from '../api/metadata';
import { page, paging, passes } from '../api/paging';
import { currency, fields, flag, list, none, oneOf, type Read, text } from '../api/params';
import { route } from '../api/route';
import {
	checkPrice,
	editablePrice,
	interval,
	type NewPrice,
	newPrice,
	usageType,
} from './price-params';
import { createProduct } from './products';

export interface Recurring {
	interval: Read<typeof interval>;
	interval_count: number;
	usage_type: Read<typeof usageType>;
	meter: string | null;
}

interface PriceTier {
	up_to: number | null;
	unit_amount: number | null;
	unit_amount_decimal: string | null;
	flat_amount: number | null;
	flat_amount_decimal: string | null;
}

export interface Price extends Stamp {
	active: boolean;
	currency: string;
	product: string;
	type: 'one_time' | 'recurring';
	recurring: Recurring | null;
	billing_scheme: 'per_unit' | 'tiered';
	unit_amount: number | null;
	unit_amount_decimal: string | null;
	tiers_mode: 'graduated' | 'volume' | null;
	transform_quantity: NewPrice['transform_quantity'] | null;
	lookup_key: string | null;
	nickname: string | null;
	tax_behavior: string;
	metadata: Metadata;
	onRequest: { tiers?: PriceTier[] };
}

/** Stripe takes an amount in one of two forms, and gives it back in both. */
function bothForms(whole?: number, decimal?: string): [number | null, string | null] {
	if (whole !== undefined && decimal !== undefined) {
		throw invalid('You may only specify an amount or its decimal form, not both.');
	}
	const given = whole ?? decimal;
	if (given === undefined) return [null, null];
	const amount = new Decimal(given);
	return [amount.isInteger() ? amount.toNumber() : null, amount.toFixed()];
}

function toTier(tier: NonNullable<NewPrice['tiers']>[number]): PriceTier {
	const [unit_amount, unit_amount_decimal] = bothForms(tier.unit_amount, tier.unit_amount_decimal);
	const [flat_amount, flat_amount_decimal] = bothForms(tier.flat_amount, tier.flat_amount_decimal);
	const up_to = tier.up_to === 'inf' ? null : tier.up_to;
	return { up_to, unit_amount, unit_amount_decimal, flat_amount, flat_amount_decimal };
}

/** The price that must give up the lookup key. An archived price keeps its key too. */
function holderOf(
	account: Account,
	params: Pick<NewPrice, 'lookup_key' | 'transfer_lookup_key'>,
	selfId?: string,
) {
	if (!params.lookup_key) return undefined;
	const holder = account.prices
		.all()
		.find((price) => price.lookup_key === params.lookup_key && price.id !== selfId);
	if (holder && !params.transfer_lookup_key) {
		throw invalid(`A price (\`${holder.id}\`) already uses that lookup key.`, 'lookup_key');
	}
	return holder;
}

function createPrice(account: Account, params: NewPrice): Price {
	checkPrice(params);
	const { recurring, product = '', product_data } = params;
	if (
		recurring?.meter &&
		account.meters.get(recurring.meter, 'recurring[meter]').status !== 'active'
	) {
		throw invalid('The meter is not active.', 'recurring[meter]');
	}
	const holder = holderOf(account, params);
	const [unit_amount, unit_amount_decimal] = bothForms(
		params.unit_amount,
		params.unit_amount_decimal,
	);
	const price: Price = {
		...account.stamp('price', 'price'),
		active: params.active ?? true,
		currency: params.currency,
		type: recurring ? 'recurring' : 'one_time',
		recurring: recurring
			? { interval_count: 1, usage_type: 'licensed', meter: null, ...recurring }
			: null,
		billing_scheme: params.billing_scheme ?? 'per_unit',
		unit_amount,
		unit_amount_decimal,
		tiers_mode: params.tiers_mode ?? null,
		transform_quantity: params.transform_quantity ?? null,
		lookup_key: params.lookup_key ?? null,
		nickname: params.nickname ?? null,
		tax_behavior: params.tax_behavior ?? 'unspecified',
		metadata: mergeMetadata({}, params.metadata),
		onRequest: { tiers: params.tiers?.map(toTier) },
		product: (product_data
			? createProduct(account, product_data)
			: account.products.get(product, 'product')
		).id,
	};
	if (holder) holder.lookup_key = null;
	return account.prices.add(price);
}

const filters = fields(
	{},
	{
		...paging,
		active: flag,
		currency,
		product: text(),
		type: oneOf('one_time', 'recurring'),
		lookup_keys: list(text(), 10),
		recurring: fields({}, { interval, usage_type: usageType, meter: text() }),
	},
);

const matches = (price: Price, filter: Read<typeof filters>) =>
	passes(filter.active, price.active) &&
	passes(filter.currency, price.currency) &&
	passes(filter.product, price.product) &&
	passes(filter.type, price.type) &&
	passes(filter.recurring?.interval, price.recurring?.interval) &&
	passes(filter.recurring?.usage_type, price.recurring?.usage_type) &&
	passes(filter.recurring?.meter, price.recurring?.meter) &&
	(filter.lookup_keys?.includes(price.lookup_key ?? '') ?? true);

export const priceRoutes = [
	route('POST /v1/prices', 'prices', newPrice, ({ account }, params) =>
		createPrice(account, params),
	),
	route('GET /v1/prices', 'prices', filters, (call, params) =>
		page(
			call,
			call.account.prices.all().filter((price) => matches(price, params)),
			params,
		),
	),
	route('GET /v1/prices/:id', 'prices', none, ({ account, id }) => account.prices.get(id)),
	route('POST /v1/prices/:id', 'prices', fields({}, editablePrice), ({ account, id }, params) => {
		const { transfer_lookup_key, ...changes } = params;
		const holder = holderOf(account, params, id);
		const price = update(account.prices.get(id), changes);
		if (holder) holder.lookup_key = null;
		return price;
	}),
];
