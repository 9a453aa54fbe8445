import { pageV2, pagingByToken } from '../api/paging';
import { currency, fields, text } from '../api/params';
import { route } from '../api/route';
import { amountFields, type Amounts, readAmounts } from './amounts';
import {
	type CatalogueObject,
	display_name,
	hasLookupKey,
	labelled,
	labels,
	listRoute,
	lookup_keys,
	retrieveRoute,
	serviceCycle,
	tax_behavior,
} from './catalogue-object';

export interface LicenseFee extends CatalogueObject, Amounts {
	display_name: string;
	currency: string;
	licensed_item: CatalogueObject;
	service_cycle: { interval: string; interval_count: number };
	live_version: string;
}

const newItem = fields({ display_name }, { ...labels, unit_label: text(100) });

const newFee = fields(
	{ currency, display_name, licensed_item: text(), tax_behavior, ...serviceCycle },
	{ ...labels, ...amountFields },
);

export const licenseFeeRoutes = [
	route('POST /v2/billing/licensed_items', 'pricingPlans', newItem, ({ account }, params) =>
		account.licensedItems.add({
			...params,
			...labelled(
				account.stampV2('bli', 'v2.billing.licensed_item'),
				account.licensedItems.all(),
				params,
			),
		}),
	),
	listRoute('licensed_items', (account) => account.licensedItems),
	retrieveRoute('licensed_items', (account) => account.licensedItems),

	route('POST /v2/billing/license_fees', 'pricingPlans', newFee, ({ account }, params) => {
		const { service_interval: interval, service_interval_count: interval_count, ...rest } = params;
		return account.licenseFees.add({
			...rest,
			...labelled(
				account.stampV2('licf', 'v2.billing.license_fee'),
				account.licenseFees.all(),
				params,
			),
			...readAmounts(params),
			active: true,
			licensed_item: account.licensedItems.get(params.licensed_item, 'licensed_item'),
			service_cycle: { interval, interval_count },
			live_version: account.newId('licfv'),
		});
	}),
	route(
		'GET /v2/billing/license_fees',
		'pricingPlans',
		fields({ lookup_keys }, pagingByToken),
		(call, params) =>
			pageV2(
				call,
				call.account.licenseFees.all().filter((fee) => hasLookupKey(fee, params.lookup_keys)),
				params,
			),
	),
	retrieveRoute('license_fees', (account) => account.licenseFees),
];
