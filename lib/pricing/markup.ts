import type { Decimal } from '../decimal';
import { quote } from '../errors';
import { kindOf } from '../usage/rate-class';
import { isNamed } from './model-names';
import { ALL_TOKEN_TYPES, type MarkupOverride, type PriceSettings } from './settings';
import type { ModelCost } from './types';

/** An override for `input` also covers `input_long` and the like, unless they have their own. */
const typesCovering = (rateClass: string) => [rateClass, kindOf(rateClass), ALL_TOKEN_TYPES];

export function markupFor(
	cost: ModelCost,
	rateClass: string,
	{ overrides, markup }: PriceSettings,
): Decimal {
	const own = overrides.filter(({ model }) => isNamed(cost, model));
	const [closest] = typesCovering(rateClass).flatMap((type) =>
		own.filter(({ tokenType }) => tokenType === type),
	);
	return closest?.markup ?? markup;
}

/** A mistyped override would otherwise leave its model at the global markup without a word. */
export const unusedOverrideWarnings = (costs: ModelCost[], overrides: MarkupOverride[]): string[] =>
	overrides
		.filter((override) => {
			const classes = costs
				.filter((cost) => isNamed(cost, override.model))
				.flatMap((cost) => [...cost.costsPer1k.keys()]);
			return !classes.flatMap(typesCovering).includes(override.tokenType);
		})
		.map(
			({ model, tokenType }) =>
				`The markup override for ${quote(model)} (${tokenType}) matches no cost, so it is not used.`,
		);
