import type { IExecuteFunctions, INodeProperties, INodePropertyOptions } from 'n8n-workflow';
import {
	CATALOGUE,
	catalogueCost,
	listCatalogue,
	RATE_GROUPS,
	type RateGroup,
} from '../../lib/pricing/catalogue';
import { parseNames } from '../../lib/pricing/fields';
import type { ModelCost } from '../../lib/pricing/types';
import { itemsToRead } from './rows';

export const catalogueField: INodeProperties = {
	displayName: 'Catalogue Model Names or IDs',
	name: 'catalogueModels',
	type: 'multiOptions',
	typeOptions: { loadOptionsMethod: 'getCatalogueModels' },
	default: [],
	placeholder: 'e.g. openai/gpt-4o',
	hint: `Costs of ${CATALOGUE.date}, from Pydantic's genai-prices. Your own rows win.`,
	description:
		'Models to add with their listed costs. Choose from the list, or specify IDs using an <a href="https://docs.n8n.io/code/expressions/">expression</a>.',
};

export async function getCatalogueModels(): Promise<INodePropertyOptions[]> {
	return listCatalogue(Date.now()).map(({ key, summary }) => ({
		name: key,
		value: key,
		description: summary,
	}));
}

export function readCatalogueCosts(context: IExecuteFunctions): ModelCost[] {
	const keys = itemsToRead(context, 'catalogueModels').flatMap((item) =>
		parseNames(context.getNodeParameter('catalogueModels', item, []), 'Catalogue Models'),
	);
	const groups = context.getNodeParameter('options.rateClasses', 0, RATE_GROUPS) as RateGroup[];
	return [...new Set(keys)].map((key) => catalogueCost(key, groups, Date.now()));
}
