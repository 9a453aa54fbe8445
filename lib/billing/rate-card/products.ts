import type Stripe from 'stripe';
import { chunk } from '../../collections';
import type { StripeClient } from '../../stripe/client';
import { path } from '../../stripe/http';
import { conflict, create, updateIf, post } from './changes';
import { foreignReason, metadataFor, productIdFor } from './ownership';
import type { Change, RateCard } from './types';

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

export function productChanges(card: RateCard, products: Map<string, Stripe.Product>): Change[] {
	return card.prices.map((price) => {
		const subject = { object: 'product', key: price.lookupKey } as const;
		const id = productIdFor(price);
		const product = products.get(id);
		if (!product) {
			const body = { id, name: price.name, metadata: metadataFor(card, price) };
			return create(subject, () => [post(PRODUCTS, body satisfies Stripe.ProductCreateParams)]);
		}
		const foreign = foreignReason(card, product);
		if (foreign) return conflict(subject, id, foreign);
		const reason = product.active ? undefined : 'It is archived';
		return updateIf(reason, { ...subject, id }, () => [
			post(path`/v1/products/${id}`, { active: true }),
		]);
	});
}
