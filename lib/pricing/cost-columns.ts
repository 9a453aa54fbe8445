import type { Json } from '../collections';
import { isBlank, isCurrency } from '../tables';
import { rateClassNamed } from '../usage/rate-class';

const MODEL_COLUMNS = ['model_id', 'model', 'model_name'];

export const modelCell = (row: Json): unknown =>
	MODEL_COLUMNS.map((name) => row[name]).find((value) => !isBlank(value));

export interface CostColumn {
	rateClass: string;
	/** The number of tokens that the cost is for. */
	perTokens: number;
	currency?: string;
}

const PER_TOKENS = new Map([
	['token', 1],
	...['1k', 'k', '1000', '1_000', 'thousand'].map((name) => [name, 1e3] as const),
	...['1m', 'm', 'mtok', 'million', '1_million', '1000000', '1_000_000'].map(
		(name) => [name, 1e6] as const,
	),
]);

const COLUMN = new RegExp(
	`^(.+?)(?:_tokens?)?(?:_cost|_price|(?=(?:_[a-z]{3})?_per))(?:_(?!per)([a-z]{3}))?_(?:per_?)?(${[...PER_TOKENS.keys()].join('|')})(?:_tokens?)?(?:_([a-z]{3}))?$`,
);

/** What a normalised header such as `input_cost_per_1k` or `output_price_per_1m_tokens_eur` holds. */
export function costColumn(name: string): CostColumn | undefined {
	const [, kind = '', codeBefore, per = '', codeAfter] = COLUMN.exec(name.slice(0, 100)) ?? [];
	const rateClass = rateClassNamed(kind);
	const perTokens = PER_TOKENS.get(per);
	const currency = (codeBefore ?? codeAfter)?.toUpperCase();
	if (!rateClass || !perTokens || (currency && !isCurrency(currency))) return undefined;
	return { rateClass, perTokens, currency };
}

export const isCostHeader = (names: string[]): boolean =>
	names.some((name) => MODEL_COLUMNS.includes(name)) &&
	names.some((name) => /cost|price|input|output/.test(name));
