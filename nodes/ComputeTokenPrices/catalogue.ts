import type { IExecuteFunctions, INodeProperties, INodePropertyOptions } from 'n8n-workflow';
import {
	CATALOGUE,
	catalogueCost,
	listCatalogue,
	RATE_GROUPS,
	type RateGroup,
} from '../../lib/pricing/catalogue';
import { withDistinctIds } from '../../lib/pricing/cost-table';
import { parseNames } from '../../lib/pricing/fields';
import type { ModelCost } from '../../lib/pricing/types';
import { itemsToRead } from './rows';
import { isVersion1 } from '../shared/versions';

/** More would add meters and subscription items to a saved workflow. */
export const VERSION_1_RATE_GROUPS: RateGroup[] = ['audio', 'batch', 'long', 'cache_write_1h'];

export const catalogueField: INodeProperties = {
	displayName: 'Catalogue Model Names or IDs',
	name: 'catalogueModels',
	type: 'multiOptions',
	typeOptions: { loadOptionsMethod: 'getCatalogueModels' },
	default: [],
	placeholder: 'e.g. Claude Sonnet',
	hint: `Costs of ${CATALOGUE.date}, from Pydantic's genai-prices. Your own rows win.`,
	description:
		'Models to add with their listed costs. Choose from the list, or specify IDs using an <a href="https://docs.n8n.io/code/expressions/">expression</a>.',
};

export async function getCatalogueModels(): Promise<INodePropertyOptions[]> {
	return listCatalogue(Date.now()).map(({ key, label, summary }) => ({
		name: label,
		value: key,
		description: summary,
	}));
}

export function readCatalogueCosts(context: IExecuteFunctions, atMs?: number): ModelCost[] {
	const keys = itemsToRead(context, 'catalogueModels').flatMap((item) =>
		parseNames(context.getNodeParameter('catalogueModels', item, []), 'Catalogue Models'),
	);
	const usual = isVersion1(context) ? VERSION_1_RATE_GROUPS : RATE_GROUPS;
	const groups = context.getNodeParameter('options.rateClasses', 0, usual) as RateGroup[];
	return withDistinctIds(
		[...new Set(keys)].map((key) => catalogueCost(key, groups, Date.now(), atMs)),
	);
}
