import type { IExecuteFunctions, INodeType, INodeTypeDescription } from 'n8n-workflow';
import { NodeConnectionTypes } from 'n8n-workflow';
import { operationLabel, route } from '../shared/operation';
import { getCatalogueModels } from './catalogue';
import { operations, properties } from './router';

export class ComputeTokenPrices implements INodeType {
	description: INodeTypeDescription = {
		displayName: 'Compute Token Prices',
		name: 'computeTokenPrices',
		icon: { light: 'file:computeTokenPrices.svg', dark: 'file:computeTokenPrices.dark.svg' },
		group: ['transform'],
		version: [1, 2],
		subtitle: `={{ ${operationLabel(properties)} }}`,
		description: "Turn a provider's token costs into client prices, forecasts and margins",
		defaults: { name: 'Compute Token Prices' },
		inputs: [NodeConnectionTypes.Main],
		outputs: [NodeConnectionTypes.Main],
		usableAsTool: true,
		properties,
	};

	methods = { loadOptions: { getCatalogueModels } };

	async execute(this: IExecuteFunctions) {
		return await route(this, operations);
	}
}
