import { ZERO } from '../../decimal';
import { badField, BillingError, quote } from '../../errors';
import type { Price, PriceBook } from '../../pricing/price-book';
import { countsTokens, parseRateClass } from '../../usage/rate-class';
import { isBlank, parseInRange } from '../../tables';
import { meteredItems } from '../subscriptions/items';
import type { Subscription } from '../subscriptions/subscription';
import { type IncludedRule, rulesInMetadata } from './included-metadata';

const MAX_INCLUDED_TOKENS = 1e14;

export type { IncludedRule };

/** A rule that names nothing covers every token price, and gives away no searches, GPU hours or other units. */
function matches(rule: IncludedRule, { model, tokenType }: Price): boolean {
	if (!rule.model && !rule.tokenType) return countsTokens(tokenType);
	return (rule.model ?? model) === model && (rule.tokenType ?? tokenType) === tokenType;
}

export function parseIncludedRule(
	input: { quantity?: unknown; model?: unknown; type?: unknown },
	book: PriceBook,
): IncludedRule {
	const tokens = parseInRange(input.quantity, 'Included Tokens', [0, MAX_INCLUDED_TOKENS]);
	if (!tokens.isInteger()) {
		throw badField(
			'Included Tokens',
			input.quantity,
			'is not a whole number',
			'Give single tokens.',
		);
	}
	const name = isBlank(input.model) ? undefined : String(input.model).trim();
	const rule = {
		tokens: tokens.toNumber(),
		model: name && (book.match(name)?.id ?? name),
		tokenType: isBlank(input.type) ? undefined : parseRateClass(input.type, 'Token Type'),
	};
	if (book.prices.some((price) => matches(rule, price))) return rule;
	throw new BillingError(
		`The table has no price for the included tokens of ${quote([name, rule.tokenType].filter(Boolean).join(' '))}`,
		'Use a model and token type from the price table, or leave them empty.',
	);
}

/** From the subscription's metadata or, where that has none, from its prices with a free first tier. */
export const includedRulesOf = (subscription: Subscription): IncludedRule[] =>
	rulesInMetadata(subscription) ??
	meteredItems(subscription)
		.filter(({ includedTokens }) => includedTokens > 0)
		.map(({ price: { metadata }, includedTokens }) => ({
			tokens: includedTokens,
			model: metadata.model,
			tokenType: metadata.token_type,
		}));

/** Where several rules match, the last one counts. */
export const includedFor = (rules: IncludedRule[], price: Price): number =>
	rules.findLast((rule) => matches(rule, price))?.tokens ?? 0;

/** Free tokens are a first graduated tier at zero. Later tiers keep their bounds. */
export function withIncluded(price: Price, tokens: number): Price {
	if (tokens === 0) return price;
	if (price.type === 'volume' && price.tiers.length > 1) {
		throw new BillingError(
			`The ${price.tokenType} price of ${quote(price.model)} has volume tiers, which Stripe cannot combine with included tokens`,
			'Use graduated tiers, or give the free tokens as a monthly credit.',
		);
	}
	const above = price.tiers.filter(({ upToTokens }) => upToTokens === null || upToTokens > tokens);
	return {
		...price,
		type: 'graduated',
		tiers: [{ upToTokens: tokens, pricePer1k: ZERO }, ...above],
	};
}
