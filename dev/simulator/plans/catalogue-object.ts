import type { Account, StampV2 } from '../account/account';
import type { Collection } from '../account/collection';
import { invalid } from '../api/errors';
import { mergeMetadata, type Metadata, metadata } from '../api/metadata';
import { pageV2, pagingByToken, passes } from '../api/paging';
import {
	fields,
	flag,
	integer,
	list,
	none,
	oneOf,
	orEmpty,
	type Values,
	text,
} from '../api/params';
import { route } from '../api/route';
import { interval } from '../catalogue/price-params';

/** What the objects of the Pricing Plans preview have in common. */
export interface CatalogueObject extends StampV2 {
	lookup_key?: string | null;
	metadata: Metadata;
	active?: boolean;
}

export const display_name = text(250);
export const labels = { lookup_key: orEmpty(text(200)), metadata };
export const tax_behavior = oneOf('exclusive', 'inclusive');
export const serviceCycle = { service_interval: interval, service_interval_count: integer(1) };
export const lookup_keys = list(text(), 10);

export function checkLookupKey(
	others: CatalogueObject[],
	key: string | null | undefined,
	selfId?: string,
) {
	if (key && others.some(({ id, lookup_key }) => lookup_key === key && id !== selfId)) {
		throw invalid(`The lookup key ${key} is already in use.`, 'lookup_key', 'duplicate_lookup_key');
	}
}

/** The common fields of a new object, whose lookup key none of `others` may have. */
export function labelled(
	stamp: StampV2,
	others: CatalogueObject[],
	params: Partial<Values<typeof labels>>,
): CatalogueObject {
	checkLookupKey(others, params.lookup_key);
	return { ...stamp, lookup_key: params.lookup_key, metadata: mergeMetadata({}, params.metadata) };
}

export const hasLookupKey = (object: CatalogueObject, keys?: string[]) =>
	keys?.includes(object.lookup_key ?? '') ?? true;

type Shelf = (account: Account) => Collection<CatalogueObject>;

export const retrieveRoute = (name: string, shelf: Shelf) =>
	route(`GET /v2/billing/${name}/:id`, 'pricingPlans', none, ({ account, id }) =>
		shelf(account).get(id),
	);

export const listRoute = (name: string, shelf: Shelf) =>
	route(
		`GET /v2/billing/${name}`,
		'pricingPlans',
		fields({}, { ...pagingByToken, lookup_keys, active: flag }),
		(call, params) => {
			const found = shelf(call.account)
				.all()
				.filter(
					(object) =>
						hasLookupKey(object, params.lookup_keys) && passes(params.active, object.active),
				);
			return pageV2(call, found, params);
		},
	);
