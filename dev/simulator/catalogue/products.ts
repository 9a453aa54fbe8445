import type { Account, Stamp } from '../account/account';
import { invalid } from '../api/errors';
import { type Metadata, metadata, update } from '../api/metadata';
import { page, paging, passes } from '../api/paging';
import { fields, flag, list, matching, none, orEmpty, type Read, text } from '../api/params';
import { route } from '../api/route';

export interface Product extends Stamp {
	name: string;
	active: boolean;
	description: string | null;
	unit_label: string | null;
	statement_descriptor: string | null;
	tax_code: string | null;
	metadata: Metadata;
}

const name = text(250);

const editable = {
	active: flag,
	description: orEmpty(text(40_000)),
	unit_label: orEmpty(text(12)),
	statement_descriptor: text(22),
	tax_code: orEmpty(text()),
	metadata,
};

export const newProduct = fields(
	{ name },
	{
		...editable,
		id: matching(/^[\w-]{1,255}$/, 'up to 255 letters, digits, dashes or underscores'),
	},
);

export function createProduct(account: Account, params: Read<typeof newProduct>): Product {
	if (params.id && account.products.has(params.id)) {
		throw invalid('Product already exists.', 'id', 'resource_already_exists');
	}
	const product: Product = {
		...account.stamp('prod', 'product'),
		name: params.name,
		active: true,
		description: null,
		unit_label: null,
		statement_descriptor: null,
		tax_code: null,
		metadata: {},
	};
	return account.products.add(update(product, params));
}

const filters = fields({}, { ...paging, active: flag, ids: list(text(), 100) });

export const productRoutes = [
	route('POST /v1/products', 'products', newProduct, ({ account }, params) =>
		createProduct(account, params),
	),
	route('GET /v1/products', 'products', filters, (call, params) => {
		const found = call.account.products
			.all()
			.filter(
				({ id, active }) => passes(params.active, active) && (params.ids?.includes(id) ?? true),
			);
		return page(call, found, params);
	}),
	route('GET /v1/products/:id', 'products', none, ({ account, id }) => account.products.get(id)),
	route(
		'POST /v1/products/:id',
		'products',
		fields({}, { name, ...editable }),
		({ account, id }, params) => update(account.products.get(id), params),
	),
	route('DELETE /v1/products/:id', 'products', none, ({ account, id }) => {
		if (account.prices.all().some((price) => price.product === id)) {
			throw invalid(
				'This product cannot be deleted because it has one or more user-created prices.',
			);
		}
		account.products.remove(id);
		return { id, object: 'product', deleted: true };
	}),
];
