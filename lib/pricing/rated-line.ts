import type { Decimal } from '../decimal';
import type { Price } from './book-types';
import { amountFor } from './tiers';

export interface RatedLine {
	/** The price table's id of the model. */
	model: string;
	/** The rate class that was really priced, after fallbacks. */
	tokenType: string;
	quantity: Decimal;
	/** One of the book's prices. */
	price: Price;
	/** The provider's cost of the whole line, where a stated or dated one replaces the price's. */
	cost?: Decimal;
	/** A fallback that is known to differ in cost. It holds no figure of this one record. */
	warning?: string;
	/** The usage's own model, where `model` names a price that many models share. */
	label?: string;
}

export const lineFor = (price: Price, quantity: Decimal): RatedLine => ({
	model: price.model,
	tokenType: price.tokenType,
	quantity,
	price,
});

/** What the provider charges for a line, without overhead. */
export const providerCost = ({ cost, quantity, price }: RatedLine): Decimal =>
	cost ?? amountFor(quantity, price.costPer1k);

export function addWarning(line: RatedLine, warning: string | undefined): void {
	if (!warning || line.warning?.includes(warning)) return;
	line.warning = line.warning ? `${line.warning} ${warning}` : warning;
}
