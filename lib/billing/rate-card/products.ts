import type Stripe from 'stripe';
import { chunk } from '../../collections';
import type { StripeClient } from '../../stripe/client';
import { path } from '../../stripe/http';
import { conflict, create, updateIf, post } from './changes';
import { foreignReason, metadataFor, productIdFor } from './ownership';
import type { CardPrice, Change, RateCard } from './types';

const PRODUCTS = '/v1/products';
const IDS_PER_CALL = 20;

/** The card's products that exist, archived ones included, by ID. */
export async function readProducts(client: StripeClient, card: RateCard) {
	const products: Stripe.Product[] = [];
	for (const ids of chunk(card.prices.map(productIdFor), IDS_PER_CALL)) {
		products.push(...(await client.list<Stripe.Product>(PRODUCTS, { ids })));
	}
	return new Map(products.map((product) => [product.id, product]));
}

const IN_STEPS = ', in steps of ';

/** Such as `AI Usage, in steps of 0.001 USD`, which holds whether Stripe shows packages or units. */
export const productName = (price: CardPrice): string =>
	price.package ? price.name + IN_STEPS + price.package.name : price.name;

/** A name is the user's to edit, unless it states the unit of another currency. */
const namesOtherUnit = ({ name }: Stripe.Product, price: CardPrice): boolean =>
	!!price.package && name.includes(IN_STEPS) && !name.includes(IN_STEPS + price.package.name);

export function productChanges(card: RateCard, products: Map<string, Stripe.Product>): Change[] {
	return card.prices.map((price) => {
		const subject = { object: 'product', key: price.lookupKey } as const;
		const id = productIdFor(price);
		const product = products.get(id);
		if (!product) {
			const body = {
				id,
				name: productName(price),
				...(price.package && { unit_label: 'unit' }),
				metadata: metadataFor(card, price),
			};
			return create(subject, () => [post(PRODUCTS, body satisfies Stripe.ProductCreateParams)]);
		}
		const foreign = foreignReason(card, product);
		if (foreign) return conflict(subject, id, foreign);
		if (namesOtherUnit(product, price)) {
			return updateIf('Its name states another unit', { ...subject, id }, () => [
				post(path`/v1/products/${id}`, { active: true, name: productName(price) }),
			]);
		}
		const reason = product.active ? undefined : 'It is archived';
		return updateIf(reason, { ...subject, id }, () => [
			post(path`/v1/products/${id}`, { active: true }),
		]);
	});
}
