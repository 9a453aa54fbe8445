import type { Json } from '../collections';
import { type Decimal, ZERO } from '../decimal';
import { attempt, BillingError, explain } from '../errors';
import { type DecimalMark, isBlank } from '../tables';
import { isTrue } from './conditions';
import { at, listOf, type Paths, textOf } from './path';
import { readAmount, storable } from './values';

const IN_USAGE = [
	'cost.total_cost',
	'cost',
	'gen_ai.usage.total_cost',
	'gen_ai.usage.cost',
	'gen_ai.cost.total_cost',
];
const TICKS_PER_USD = 1e10;

const usesOwnKey = isTrue(['is_byok', 'isByok']);
const UPSTREAM = [
	'cost_details.upstream_inference_cost',
	'costDetails.upstreamInferenceCost',
	'upstream_inference_cost',
];

function costIn(place: Json, paths: Paths | undefined, mark?: DecimalMark): Decimal | undefined {
	const amountAt = (names: Paths | undefined) => {
		const path = listOf(names).find((one) => textOf(at(place, one)) !== '');
		return path === undefined ? undefined : readAmount(at(place, path), path, mark);
	};
	const cost = amountAt(paths) ?? amountAt('cost_in_usd_ticks')?.div(TICKS_PER_USD);
	if (!cost) return undefined;
	// With the user's own provider key, OpenRouter's cost is only its fee.
	if (usesOwnKey(place)) return amountAt(UPSTREAM)?.plus(cost);
	return cost.plus(amountAt('byok_usage_inference') ?? ZERO);
}

interface Source {
	/** Where this shape has the cost. A bare `cost` on any other body is the sender's own figure. */
	paths?: Paths;
	host?: string;
	mark?: DecimalMark;
}

/** What a gateway says that the request cost. */
export function statedCost(
	body: Json,
	places: Json[],
	{ paths, host, mark }: Source,
	warnings: string[],
): string | undefined {
	if (!isBlank(body.stated_cost_usd))
		return readAmount(body.stated_cost_usd, 'stated_cost_usd', mark).toFixed();
	const cost = attempt(() =>
		places
			.filter((place) => place !== body)
			.reduce((found, place) => found ?? costIn(place, IN_USAGE), costIn(body, paths, mark)),
	);
	if (cost instanceof BillingError) {
		warnings.push(`The stated cost is not used. ${storable(explain(cost))}`);
		return undefined;
	}
	// Other gateways write 0 for a model whose price they do not know.
	return cost && (!cost.isZero() || host === 'openrouter') ? cost.toFixed() : undefined;
}
