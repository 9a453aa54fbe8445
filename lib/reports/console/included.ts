import type { IncludedRule } from '../../billing/plans/included';
import { formatNumber } from '../format';

export const isGeneral = ({ model, tokenType }: IncludedRule) => !model && !tokenType;

export const describeIncluded = (rules: IncludedRule[]): string =>
	rules
		.filter((rule) => rule.tokens > 0 || !isGeneral(rule))
		.map(
			({ tokens, model, tokenType }) =>
				`${formatNumber(tokens)} for ${model ?? 'each model'}${tokenType ? ` ${tokenType}` : model ? ', each token type' : ' and token type'}`,
		)
		.join('; ') || 'None';
