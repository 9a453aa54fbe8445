import type { IExecuteFunctions } from 'n8n-workflow';
import type { Json } from '../../lib/collections';
import { rowsOf } from './items';
import { namedPriceRows, unpackPrices } from './price-rows';

const PRICE_SOURCE = /(?:^|\.)(?:computeTokenPrices|exportStripeRateCard|tokenBillingLedger)$/;

export const isPriceRow = (row: Json) => 'client_price_per_1k' in row && 'model_id' in row;

/** The price rows of the nearest earlier node of this package that gave some in this execution. */
function upstreamPriceRows(context: IExecuteFunctions): Json[] | undefined {
	const proxy = context.getWorkflowDataProxy(0);
	// n8n lists the farthest parent first.
	for (const { name, type } of context.getParentNodes(context.getNode().name).toReversed()) {
		if (!PRICE_SOURCE.test(type) || !proxy.$(name).isExecuted) continue;
		const rows = unpackPrices(rowsOf(proxy.$(name).all(0)));
		if (rows.length > 0 && rows.every(isPriceRow)) return rows;
	}
	return undefined;
}

/** The rows of Price Table Node or, where that is empty, those that are found upstream. */
export const pricesInForce = (context: IExecuteFunctions): Json[] | undefined =>
	namedPriceRows(context) ?? upstreamPriceRows(context);
