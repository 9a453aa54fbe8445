import type {
	IExecuteFunctions,
	ILoadOptionsFunctions,
	INodeListSearchResult,
	INodeProperties,
} from 'n8n-workflow';
import { pickCustomers, pickMeters, pickSubscriptions } from '../../lib/billing/pick-lists';
import { badField } from '../../lib/errors';
import { withNodeErrors } from '../shared/errors';
import { connectToStripe } from '../shared/transport';

const searchWith = (pick: typeof pickMeters) =>
	async function (
		this: ILoadOptionsFunctions,
		filter = '',
		cursor?: string,
	): Promise<INodeListSearchResult> {
		return await withNodeErrors(this, async () => {
			const query = { filter: filter.trim(), cursor: cursor || undefined };
			const page = await pick(await connectToStripe(this), query);
			return { results: page.choices, paginationToken: page.cursor };
		});
	};

export const listSearch = {
	searchCustomers: searchWith(pickCustomers),
	searchMeters: searchWith(pickMeters),
	searchSubscriptions: searchWith(pickSubscriptions),
};

const locator = (
	displayName: string,
	name: string,
	searchListMethod: keyof typeof listSearch,
	exampleId: string,
): INodeProperties => ({
	displayName,
	name,
	type: 'resourceLocator',
	required: true,
	default: { mode: 'list', value: '' },
	modes: [
		{
			displayName: 'From List',
			name: 'list',
			type: 'list',
			typeOptions: { searchListMethod, searchable: true },
		},
		{ displayName: 'By ID', name: 'id', type: 'string', placeholder: `e.g. ${exampleId}` },
	],
});

export const customerField = locator('Customer', 'customer', 'searchCustomers', 'cus_A1b2C3');

export const subscriptionField = locator(
	'Subscription',
	'subscription',
	'searchSubscriptions',
	'sub_1MowQVLk',
);

const meterById = locator('Meter', 'meter', 'searchMeters', 'mtr_61Q8nQMq');

export const meterField: INodeProperties = {
	...meterById,
	modes: [
		...(meterById.modes ?? []),
		{
			displayName: 'By Event Name',
			name: 'eventName',
			type: 'string',
			placeholder: 'e.g. ai_tokens',
		},
	],
};

/** A blank ID is refused, because Stripe would take it as no filter and answer for everyone. */
export function located(context: IExecuteFunctions, field: INodeProperties, index: number): string {
	const value = context.getNodeParameter(field.name, index, '', { extractValue: true });
	if (typeof value === 'string' && value.trim()) return value.trim();
	throw badField(
		field.displayName,
		value || undefined,
		'is not an ID',
		'Pick one from the list, or give its ID.',
	);
}
