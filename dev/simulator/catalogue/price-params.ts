import { invalid, missingParameter } from '../api/errors';
import { metadata } from '../api/metadata';
import {
	currency,
	decimal,
	fields,
	flag,
	integer,
	list,
	oneOf,
	orEmpty,
	orWord,
	type Read,
	text,
} from '../api/params';
import { checkChargeable } from '../invoicing/whole-units';
import { newProduct } from './products';

export const interval = oneOf('day', 'week', 'month', 'year');
export const usageType = oneOf('licensed', 'metered');
const amount = integer(0, 999_999_999_999);

export const editablePrice = {
	active: flag,
	lookup_key: orEmpty(text(200)),
	transfer_lookup_key: flag,
	nickname: orEmpty(text()),
	tax_behavior: oneOf('exclusive', 'inclusive', 'unspecified'),
	metadata,
};

const tier = fields(
	{ up_to: orWord('inf', integer(1)) },
	{
		unit_amount: amount,
		unit_amount_decimal: decimal,
		flat_amount: amount,
		flat_amount_decimal: decimal,
	},
);

export const newPrice = fields(
	{ currency },
	{
		...editablePrice,
		product: text(),
		product_data: newProduct,
		billing_scheme: oneOf('per_unit', 'tiered'),
		unit_amount: amount,
		unit_amount_decimal: decimal,
		tiers: list(tier),
		tiers_mode: oneOf('graduated', 'volume'),
		transform_quantity: fields({ divide_by: integer(1), round: oneOf('up', 'down') }),
		recurring: fields(
			{ interval },
			{ interval_count: integer(1), usage_type: usageType, meter: text() },
		),
	},
);

export type NewPrice = Read<typeof newPrice>;

function checkTiers({ tiers, tiers_mode, ...price }: NewPrice) {
	if (!tiers) throw missingParameter('tiers');
	if (!tiers_mode) throw missingParameter('tiers_mode');
	if (!price.recurring) throw invalid('Tiered prices must be recurring.', 'recurring');
	for (const name of ['transform_quantity', 'unit_amount', 'unit_amount_decimal'] as const) {
		if (name in price) throw invalid(`${name} cannot be combined with tiers.`, name);
	}
	if (tiers.length < 2) throw invalid('A tiered price needs at least two tiers.', 'tiers');
	if (tiers.some((each) => Object.keys(each).length === 1)) {
		throw invalid('Each tier needs a unit amount or a flat amount.', 'tiers');
	}
	checkBounds(tiers.map(({ up_to }) => (up_to === 'inf' ? Infinity : up_to)));
}

export function checkBounds(bounds: number[]) {
	if (bounds.at(-1) !== Infinity) throw invalid('The last tier must be up to inf.', 'tiers');
	if (bounds.some((bound, index) => bound <= (bounds[index - 1] ?? 0))) {
		throw invalid('Tiers must be sorted in ascending order of their upper bounds.', 'tiers');
	}
}

/** The rules that tie one parameter of a price to another. */
export function checkPrice(price: NewPrice) {
	if (!price.product === !price.product_data) {
		throw invalid('You must specify exactly one of product and product_data.', 'product');
	}
	if ((price.recurring?.usage_type === 'metered') !== Boolean(price.recurring?.meter)) {
		throw invalid('A metered price must have a meter, and no other may.', 'recurring[meter]');
	}
	if (!price.recurring?.meter) {
		const amount = Number(price.unit_amount ?? price.unit_amount_decimal ?? 0);
		checkChargeable(amount, price.currency, 'unit_amount');
	}
	if (price.billing_scheme === 'tiered') checkTiers(price);
	else if (price.tiers || price.tiers_mode) {
		throw invalid('Tiers need billing_scheme=tiered.', 'billing_scheme');
	} else if (price.unit_amount === undefined && !price.unit_amount_decimal) {
		throw missingParameter('unit_amount');
	}
}
