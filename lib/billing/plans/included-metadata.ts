// Included tokens in a subscription's metadata: one JSON list, cut into numbered values.
import { chunk, isObject } from '../../collections';
import { BillingError } from '../../errors';
import { parseJson } from '../../json';
import type { Subscription } from '../subscriptions/subscription';

/** Tokens that each matching price gives free in each period. */
export interface IncludedRule {
	tokens: number;
	model?: string;
	tokenType?: string;
}

const MAX_VALUE_LENGTH = 500;
/** Stripe allows 50 keys, and the rest are left for other uses. */
const KEYS = Array.from({ length: 30 }, (_, index) => `included_tokens_${index + 1}`);

/** With no space and no character of several bytes, the text can be cut anywhere. */
const toAsciiJson = (value: unknown): string =>
	JSON.stringify(value).replace(
		/[^\x21-\x7e]/g,
		(character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
	);

/** Values of `held` that the rules no longer need are set to '', which is how Stripe removes one. */
export function metadataOfRules(
	rules: IncludedRule[],
	held: Record<string, string> = {},
): Record<string, string> {
	const values = chunk([...toAsciiJson(rules)], MAX_VALUE_LENGTH).map((part) => part.join(''));
	if (values.length > KEYS.length) {
		throw new BillingError(
			`${rules.length} allowances of included tokens are more than a subscription can hold`,
			'Use fewer. One that leaves the model or the token type empty covers them all.',
		);
	}
	const entries = KEYS.map((key, index) => [key, values[index] ?? ''] as const);
	return Object.fromEntries(entries.filter(([key, value]) => value || key in held));
}

const isRule = (rule: unknown): rule is IncludedRule =>
	isObject(rule) &&
	Number.isSafeInteger(rule.tokens) &&
	Number(rule.tokens) >= 0 &&
	[rule.model, rule.tokenType].every((name) => name === undefined || typeof name === 'string');

/** Undefined where none were ever stored, which is not the same as an empty list. */
export function rulesInMetadata({ id, metadata }: Subscription): IncludedRule[] | undefined {
	const text = KEYS.map((key) => metadata[key] ?? '').join('');
	if (!text) return undefined;
	const rules = parseJson(text);
	if (Array.isArray(rules) && rules.every(isRule)) return rules;
	throw new BillingError(
		`The included tokens in the metadata of the subscription ${id} are unreadable`,
		`Undo the edit of ${KEYS[0]} in Stripe, or set the subscription's included tokens again.`,
	);
}
