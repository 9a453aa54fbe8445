import { ComputeTokenPrices } from '../../../nodes/ComputeTokenPrices/ComputeTokenPrices.node';
import { runNode } from '../../support/engine';

export const node = new ComputeTokenPrices();

export const COST = {
	provider: 'acme',
	model_id: 'm',
	input_cost_per_1k: 0.16,
	output_cost_per_1k: 0.24,
};

export const run = (parameters = {}, items = [COST], more = {}) =>
	runNode(node, { parameters, items, ...more });

export const list = (...values) => ({ values });

export const column = (output, name = 'client_price_per_1k') => output.map((row) => row[name]);
