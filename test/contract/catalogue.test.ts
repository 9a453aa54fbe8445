import { refused, simulatorOnly, unique, useAccount } from './support/account';
import { sandboxKey } from './support/sandbox-key';

const account = useAccount();
const { simulator } = account;

const tiered = {
	billing_scheme: 'tiered',
	tiers_mode: 'graduated',
	tiers: [
		{ up_to: 1000, unit_amount: 0 },
		{ up_to: 'inf', unit_amount_decimal: '0.032' },
	],
};

describe('keys', () => {
	test('the suite takes only a sandbox key', () => {
		expect(() => sandboxKey('sk_live_x')).toThrow('must be a sandbox key');
		expect(() => sandboxKey('rk_live_x')).toThrow('must be a sandbox key');
		expect([sandboxKey('rk_test_x'), sandboxKey('')]).toEqual(['rk_test_x', undefined]);
	});

	simulatorOnly('with the simulator', () => {
		test('a key is refused while it is revoked', async () => {
			simulator.revokeKey();
			await refused(account.stripe.prices.list(), { statusCode: 401 });
			simulator.restoreKey();
			expect((await account.stripe.prices.list()).data).toEqual([]);
			await refused(account.client('rk_test_unknown').prices.list(), { statusCode: 401 });
		});

		test('permissions are per resource, and are checked before the parameters', async () => {
			const client = account.client(
				simulator.createKey({ permissions: { products: 'write', prices: 'read' } }),
			);
			await client.products.create({ name: 'Allowed' });
			expect((await client.products.list()).data).toHaveLength(1);
			expect((await client.prices.list()).data).toEqual([]);
			await refused(client.prices.create({}), { statusCode: 403 });
			await refused(client.billing.meters.list(), { statusCode: 403 });
		});

		test.each([{ kind: 'publishable' }, { without: ['prices'] }])(
			'a key with %j gets 403',
			(options) =>
				refused(account.client(simulator.createKey(options)).prices.list(), { statusCode: 403 }),
		);
	});
});

describe('meters', () => {
	test('an event name has one meter, of which only the display name changes', async () => {
		const { id, event_name, ...meter } = await account.meter();
		expect(meter).toMatchObject({
			status: 'active',
			customer_mapping: { type: 'by_id', event_payload_key: 'stripe_customer_id' },
			value_settings: { event_payload_key: 'value' },
			event_time_window: null,
		});
		const { meters } = account.stripe.billing;
		await refused(account.meter({ event_name }));
		await refused(meters.update(id, { event_name: 'other' }), { code: 'parameter_unknown' });
		await refused(meters.list({ event_name }), { code: 'parameter_unknown' });
		expect(await meters.update(id, { display_name: 'Renamed' })).toMatchObject({
			display_name: 'Renamed',
		});
		expect(await meters.deactivate(id)).toMatchObject({ status: 'inactive' });
		expect(await meters.reactivate(id)).toMatchObject({ status: 'active' });
	});
});

describe('products', () => {
	test('a chosen id can be used once, and metadata is merged', async () => {
		const { products } = account.stripe;
		const id = unique('contract');
		await products.create({ id, name: 'Tokens', metadata: { kept: 'a', removed: 'b' } });
		await refused(products.create({ id, name: 'Tokens' }), { code: 'resource_already_exists' });
		await products.update(id, { metadata: { removed: '', object: 'c' } });
		expect((await products.list({ ids: [id] })).data[0].metadata).toEqual({
			kept: 'a',
			object: 'c',
		});
		await products.del(id);
		await refused(products.retrieve(id), { statusCode: 404, code: 'resource_missing' });
	});

	test.each([
		['a name of 251 characters', { name: 'x'.repeat(251) }],
		['a unit label of 13 characters', { unit_label: 'x'.repeat(13) }],
		['a metadata value of 501 characters', { metadata: { key: 'x'.repeat(501) } }],
		['a metadata key of 41 characters', { metadata: { ['x'.repeat(41)]: 'a' } }],
		['an unknown parameter', { colour: 'red' }],
	])('%s is refused', (_, params) =>
		refused(account.stripe.products.create({ name: 'Tokens', ...params })),
	);
});

describe('prices', () => {
	test('an amount keeps 12 decimals and cannot be edited', async () => {
		const price = await account.price(await account.meter(), {
			unit_amount_decimal: '0.000000000001',
		});
		expect([String(price.unit_amount_decimal), price.unit_amount]).toEqual([
			'0.000000000001',
			null,
		]);
		await refused(account.stripe.prices.update(price.id, { unit_amount: 1 }), {
			code: 'parameter_unknown',
		});
	});

	test('tiers show only when expanded', async () => {
		const price = await account.price(await account.meter(), tiered);
		expect(price).not.toHaveProperty('tiers');
		const { data } = await account.stripe.prices.list({
			product: price.product,
			expand: ['data.tiers', 'data.product'],
		});
		expect(data[0].product.name).toBe('Contract suite');
		expect(data[0].tiers.map((tier) => [tier.up_to, String(tier.unit_amount_decimal)])).toEqual([
			[1000, '0'],
			[null, '0.032'],
		]);
	});

	test.each([
		['13 decimals', { unit_amount_decimal: '0.0000000000001' }],
		['both forms of an amount', { unit_amount: 1, unit_amount_decimal: '1' }],
		['an unknown currency', { unit_amount: 1, currency: 'zzz' }],
		['a lookup key of 201 characters', { unit_amount: 1, lookup_key: 'x'.repeat(201) }],
		[
			'metered usage with no meter',
			{ unit_amount: 1, recurring: { interval: 'month', usage_type: 'metered' } },
		],
		['tiers with a transform', { ...tiered, transform_quantity: { divide_by: 1000, round: 'up' } }],
		[
			'a bounded last tier',
			{ ...tiered, tiers: [tiered.tiers[0], { up_to: 2000, unit_amount: 1 }] },
		],
		[
			'tiers out of order',
			{ ...tiered, tiers: [{ up_to: 2000, unit_amount: 1 }, ...tiered.tiers] },
		],
	])('%s is refused', async (_, params) => refused(account.price(await account.meter(), params)));

	test('a lookup key moves only when it is transferred', async () => {
		const params = { unit_amount: 1, lookup_key: unique('key') };
		const old = await account.price(undefined, params);
		await refused(account.price(undefined, params));
		const { id } = await account.price(undefined, { ...params, transfer_lookup_key: true });
		const { prices } = account.stripe;
		expect((await prices.list({ lookup_keys: [params.lookup_key] })).data).toMatchObject([{ id }]);
		expect(await prices.retrieve(old.id)).toMatchObject({ lookup_key: null, active: true });
		await refused(prices.list({ lookup_keys: [...'abcdefghijk'] }));
	});

	test('a list is paged, newest first', async () => {
		const product = (await account.stripe.products.create({ name: 'Paged' })).id;
		for (const unit_amount of [1, 2, 3])
			await account.price(undefined, { product, product_data: undefined, unit_amount });
		const list = () => account.stripe.prices.list({ product, limit: 2 });
		expect(await list()).toMatchObject({ has_more: true, data: { length: 2 } });
		expect(
			(await list().autoPagingToArray({ limit: 10 })).map((price) => price.unit_amount),
		).toEqual([3, 2, 1]);
		await refused(account.stripe.prices.list({ limit: 101 }));
	});
});

simulatorOnly('customer search', () => {
	test('it matches parts of names and emails, over pages', async () => {
		simulator.addCustomer('cus_1', { name: 'The "Acme" Company' });
		simulator.addCustomer('cus_2', { email: 'pay@acme.example' });
		simulator.addCustomer('cus_3', { name: 'Other' });
		const ids = async (query) =>
			(
				await account.stripe.customers.search({ query, limit: 1 }).autoPagingToArray({ limit: 10 })
			).map(({ id }) => id);
		expect(await ids('name~"acme" OR email~"acme"')).toEqual(['cus_2', 'cus_1']);
		expect(await ids('name~"\\"acme\\""')).toEqual(['cus_1']);
		await refused(ids('name~"ac"'));
		await refused(ids('name~"acm"e"'));
	});
});
