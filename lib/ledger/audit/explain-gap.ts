import { type Decimal, sum } from '../../decimal';

/** The search doubles with each event. */
const MAX_EVENTS = 16;

/**
 * Which of `values` add up to `gap`, if exactly one choice does. Two events of the same value, of
 * which Stripe holds one, are two choices.
 */
export function explainGap(values: Decimal[], gap: Decimal): boolean[] | undefined {
	if (values.some((value) => value.lte(0))) return undefined;
	if (gap.isZero()) return values.map(() => false);
	if (gap.eq(sum(values))) return values.map(() => true);
	if (values.length > MAX_EVENTS) return undefined;
	const choices: boolean[][] = [];
	const search = (taken: boolean[], left: Decimal): void => {
		if (left.isNegative() || choices.length > 1) return;
		const value = values[taken.length];
		if (value) {
			search([...taken, true], left.minus(value));
			search([...taken, false], left);
		} else if (left.isZero()) choices.push(taken);
	};
	search([], gap);
	return choices.length === 1 ? choices[0] : undefined;
}
