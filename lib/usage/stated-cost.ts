import type { Json } from '../collections';
import { type Decimal, ZERO } from '../decimal';
import { attempt, BillingError, explain } from '../errors';
import { isBlank } from '../tables';
import { isTrue } from './conditions';
import { at, listOf, type Paths, textOf } from './path';
import type { Shape } from './shapes/shape';
import { readAmount, storable } from './values';

const IN_USAGE = ['cost.total_cost', 'cost', 'gen_ai.usage.total_cost', 'gen_ai.usage.cost'];
const TICKS_PER_USD = 1e10;

/** With the user's own provider key, OpenRouter's cost is only its fee. */
const usesOwnKey = isTrue(['is_byok', 'isByok']);
const UPSTREAM = [
	'cost_details.upstream_inference_cost',
	'costDetails.upstreamInferenceCost',
	'upstream_inference_cost',
];

function amountAt(place: Json, paths: Paths | undefined): Decimal | undefined {
	const path = listOf(paths).find((one) => textOf(at(place, one)) !== '');
	return path === undefined ? undefined : readAmount(at(place, path), path);
}

function costIn(place: Json, paths: Paths | undefined): Decimal | undefined {
	const cost = amountAt(place, paths) ?? amountAt(place, 'cost_in_usd_ticks')?.div(TICKS_PER_USD);
	const upstream = usesOwnKey(place)
		? amountAt(place, UPSTREAM)
		: amountAt(place, 'byok_usage_inference');
	// The fee alone is not the request's cost.
	return usesOwnKey(place) && !upstream ? undefined : cost?.plus(upstream ?? ZERO);
}

/** What a gateway says that the request cost. A bare `cost` on the body is the sender's own figure. */
export function statedCost(
	body: Json,
	places: Json[],
	shape: Shape,
	host: string | undefined,
	warnings: string[],
): string | undefined {
	if (!isBlank(body.stated_cost_usd))
		return readAmount(body.stated_cost_usd, 'stated_cost_usd').toFixed();
	const cost = attempt(() =>
		places
			.filter((place) => place !== body)
			.reduce((found, place) => found ?? costIn(place, IN_USAGE), costIn(body, shape.costUsd)),
	);
	if (cost instanceof BillingError)
		warnings.push(`The stated cost is not used. ${storable(explain(cost))}`);
	// Other gateways write 0 for a model whose price they do not know.
	else if (cost && (!cost.isZero() || host === 'openrouter')) return cost.toFixed();
	return undefined;
}
