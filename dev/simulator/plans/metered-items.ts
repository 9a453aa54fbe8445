import { invalid } from '../api/errors';
import { update } from '../api/metadata';
import { fields, list, text } from '../api/params';
import { route } from '../api/route';
import {
	type CatalogueObject,
	checkLookupKey,
	display_name,
	labelled,
	labels,
	listRoute,
	retrieveRoute,
} from './catalogue-object';

export interface MeteredItem extends CatalogueObject {
	display_name: string;
	unit_label?: string;
	meter: string;
	meter_segment_conditions: Array<{ dimension: string; value: string }>;
	invoice_presentation_dimensions: string[];
}

const details = { ...labels, unit_label: text(100) };

const newItem = fields(
	{ display_name, meter: text() },
	{
		...details,
		meter_segment_conditions: list(fields({ dimension: text(), value: text() })),
		invoice_presentation_dimensions: list(text()),
	},
);

export const meteredItemRoutes = [
	route('POST /v2/billing/metered_items', 'pricingPlans', newItem, ({ account }, params) => {
		const { meter_segment_conditions = [], invoice_presentation_dimensions = [] } = params;
		const { dimension_payload_keys = [] } = account.meters.get(params.meter, 'meter');
		const used = [
			...meter_segment_conditions.map(({ dimension }) => dimension),
			...invoice_presentation_dimensions,
		];
		const unknown = used.find((dimension) => !dimension_payload_keys.includes(dimension));
		if (unknown)
			throw invalid(
				`The meter has no dimension ${unknown}.`,
				'meter_segment_conditions',
				'invalid_fields',
			);
		return account.meteredItems.add({
			...params,
			...labelled(
				account.stampV2('blbli', 'v2.billing.metered_item'),
				account.meteredItems.all(),
				params,
			),
			meter_segment_conditions,
			invoice_presentation_dimensions,
		});
	}),
	route(
		'POST /v2/billing/metered_items/:id',
		'pricingPlans',
		fields({}, { display_name, ...details }),
		({ account, id }, params) => {
			checkLookupKey(account.meteredItems.all(), params.lookup_key, id);
			return update(account.meteredItems.get(id), params);
		},
	),
	listRoute('metered_items', (account) => account.meteredItems),
	retrieveRoute('metered_items', (account) => account.meteredItems),
];
