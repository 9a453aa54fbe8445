import { invalid } from '../api/errors';
import { decimal, fields, list, oneOf, type Read, type Values } from '../api/params';
import { checkBounds } from '../catalogue/price-params';
import { singleTier, type Tariff } from '../invoicing/tariff';

const tier = fields(
	{},
	{ unit_amount: decimal, flat_amount: decimal, up_to_decimal: decimal, up_to_inf: oneOf('inf') },
);

/** How a rate or a license fee states its price: in minor units, as text. */
export const amountFields = {
	unit_amount: decimal,
	tiering_mode: oneOf('graduated', 'volume'),
	tiers: list(tier),
};

type GivenAmounts = Partial<Values<typeof amountFields>>;

export type Amounts = GivenAmounts & { tiers: Array<Read<typeof tier>> };

export function readAmounts({ unit_amount, tiering_mode, tiers = [] }: GivenAmounts): Amounts {
	const tiered = tiers.length > 0;
	if (tiered === Boolean(unit_amount) || tiered !== Boolean(tiering_mode)) {
		throw invalid(
			'Give either unit_amount, or tiering_mode with tiers.',
			undefined,
			'invalid_fields',
		);
	}
	if (tiers.some(({ up_to_decimal, up_to_inf }) => !up_to_decimal === !up_to_inf)) {
		throw invalid('Give each tier one of up_to_decimal and up_to_inf.', 'tiers', 'invalid_fields');
	}
	if (tiered) checkBounds(tiers.map(({ up_to_decimal }) => Number(up_to_decimal ?? Infinity)));
	return { unit_amount, tiering_mode, tiers };
}

export function tariffOf({ unit_amount, tiering_mode, tiers }: Amounts): Tariff {
	if (!tiering_mode) return { mode: 'volume', tiers: singleTier(unit_amount) };
	return {
		mode: tiering_mode,
		tiers: tiers.map((each) => ({
			upTo: each.up_to_decimal ?? null,
			unit: each.unit_amount ?? 0,
			flat: each.flat_amount ?? 0,
		})),
	};
}
