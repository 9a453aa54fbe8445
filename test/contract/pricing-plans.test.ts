import { DAY, event, HOUR, refused, simulatorOnly, useAccount } from './support/account';

const account = useAccount({ preview: true });
const { simulator } = account;

const PREVIEW = { apiVersion: '2026-08-12.preview' };
const monthly = { service_interval: 'month', service_interval_count: 1 };
const usd = { currency: 'usd', display_name: 'Tokens', tax_behavior: 'exclusive' };

// The generally available client has no methods for these calls.
const post = (path, params = {}) =>
	account.stripe.rawRequest('POST', `/v2/billing/${path}`, params, PREVIEW);
const get = (path) =>
	account.stripe.rawRequest(
		'GET',
		path.startsWith('/') ? path : `/v2/billing/${path}`,
		undefined,
		PREVIEW,
	);

simulatorOnly('without preview access', () => {
	test('the calls do not exist, and a meter takes no dimensions', async () => {
		const plain = account.client(simulator.createKey());
		const meter = {
			display_name: 'A',
			event_name: 'a',
			default_aggregation: { formula: 'sum' },
			dimension_payload_keys: ['model'],
		};
		await refused(plain.rawRequest('GET', '/v2/billing/rate_cards', undefined, PREVIEW), {
			statusCode: 404,
		});
		await refused(plain.billing.meters.create(meter, PREVIEW), { code: 'parameter_unknown' });
		await refused(account.stripe.rawRequest('GET', '/v2/billing/rate_cards'), { statusCode: 404 });
	});
});

simulatorOnly('with preview access', () => {
	let meter, customer, card, plan, small;

	const item = (value, dimension = 'model') =>
		post('metered_items', {
			display_name: value,
			meter: meter.id,
			meter_segment_conditions: [{ dimension, value }],
		});
	const rate = ({ id }, amounts) =>
		post(`rate_cards/${card.id}/rates`, { metered_item: id, ...amounts });
	const attach = (type, { id }) =>
		post(`pricing_plans/${plan.id}/components`, { type, [type]: { id } });
	const publish = async () =>
		(plan = await post(`pricing_plans/${plan.id}`, { live_version: 'latest' }));
	const use = (model, value) =>
		account.use(meter, customer, value, {
			payload: { ...event(meter, customer, value).payload, model },
		});
	const total = async (billing_cadence) =>
		(await account.stripe.invoices.createPreview({ billing_cadence }, PREVIEW)).total;

	async function commit(type, details, payer) {
		const action = {
			type: 'pricing_plan_subscription_details',
			pricing_plan_subscription_details: details,
		};
		const { id } = await post('intents', {
			currency: 'usd',
			actions: [{ type, [type]: action }],
			...payer,
		});
		await refused(post(`intents/${id}/commit`));
		await post(`intents/${id}/reserve`);
		return (await post(`intents/${id}/commit`)).cadence;
	}

	const subscribe = () =>
		commit(
			'subscribe',
			{ pricing_plan: plan.id, pricing_plan_version: plan.live_version },
			{
				cadence_data: {
					billing_cycle: { type: 'month', month: { day_of_month: 1 } },
					payer: { billing_profile_data: { customer } },
				},
			},
		);

	beforeEach(async () => {
		simulator.clock.set('2027-04-01T00:00:00Z');
		meter = simulator.addMeter('ai_tokens', { dimension_payload_keys: ['model'] });
		customer = await account.customer();
		card = await post('rate_cards', { ...usd, ...monthly, lookup_key: 'tokens' });
		plan = await post('pricing_plans', usd);
		small = await item('small');
		await rate(small, { unit_amount: '0.5' });
		await attach('rate_card', card);
	});

	test('bad amounts, dimensions and lookup keys are refused', async () => {
		await refused(item('input', 'token_type'));
		await refused(rate(small, { unit_amount: 1 }));
		await refused(
			rate(small, { tiering_mode: 'volume', tiers: [{ up_to_decimal: '10', unit_amount: '1' }] }),
		);
		await refused(post('rate_cards', { ...usd, ...monthly, lookup_key: 'tokens' }));
	});

	test('an event needs every dimension, in at most 100 combinations', async () => {
		await account.use(meter, customer, 1);
		for (let model = 0; model <= 100; model++) await use(`model-${model}`, 1);
		await use('model-0', 1);
		expect(simulator.events).toHaveLength(101);
		expect(simulator.dropped.map(({ code }) => code)).toEqual([
			'missing_dimension_payload_keys',
			'meter_event_dimension_count_too_high',
		]);
	});

	test('a list is paged by its link', async () => {
		await item('large');
		const first = await get('metered_items?limit=1');
		expect(first.data).toMatchObject([{ display_name: 'large' }]);
		expect(await get(first.next_page_url)).toMatchObject({
			data: [{ id: small.id }],
			next_page_url: null,
		});
	});

	test('a plan invoices each segment, its fee, and a monthly credit that does not carry over', async () => {
		const tiers = [
			{ up_to_decimal: '100', unit_amount: '3' },
			{ up_to_inf: 'inf', unit_amount: '2' },
		];
		await rate(await item('large'), { tiering_mode: 'graduated', tiers });
		const licensed_item = (await post('licensed_items', { display_name: 'Platform' })).id;
		await attach(
			'license_fee',
			await post('license_fees', { ...usd, ...monthly, licensed_item, unit_amount: '1000' }),
		);
		const credit_grant = {
			name: 'Free tokens',
			amount: { type: 'monetary', monetary: { currency: 'usd', value: 100 } },
			applicability_config: { scope: { price_type: 'metered' } },
			expiry_config: { type: 'end_of_service_period' },
		};
		await attach(
			'service_action',
			await post('service_actions', { type: 'credit_grant', ...monthly, credit_grant }),
		);
		await publish();
		const cadence = await subscribe();
		await use('small', 40);
		await use('unpriced', 9999);
		account.advance(30 * DAY + HOUR);
		const { data } = await account.stripe.invoices.list({ customer });
		// April's fee and May's, and 20 of usage that the credit pays.
		expect(data).toMatchObject([{ status: 'open', subtotal: 2020, total: 2000 }]);
		await use('large', 150);
		expect(await total(cadence)).toBe(1000 + 300 + 100 - 100);
	});

	test('a changed rate reaches a subscriber only through a new plan version', async () => {
		await publish();
		const cadence = await subscribe();
		await use('small', 100);
		account.advance(DAY);
		await rate(small, { unit_amount: '2' });
		expect((await get(`rate_cards/${card.id}/versions`)).data).toMatchObject([
			{},
			{ id: card.live_version },
		]);
		expect(await total(cadence)).toBe(50);

		const [component] = (await get(`pricing_plans/${plan.id}/components`)).data;
		await account.stripe.rawRequest(
			'DELETE',
			`/v2/billing/pricing_plans/${plan.id}/components/${component.id}`,
			undefined,
			PREVIEW,
		);
		await attach('rate_card', card);
		await publish();
		const [{ id }] = (
			await get(`pricing_plan_subscriptions?payer[type]=customer&payer[customer]=${customer}`)
		).data;
		await commit(
			'modify',
			{ pricing_plan_subscription: id, new_pricing_plan_version: plan.live_version },
			{ cadence },
		);
		await use('small', 10);
		expect(await total(cadence)).toBe(70);

		await post(`pricing_plan_subscriptions/${id}`, { metadata: { note: 'moved' } });
		expect((await get(`pricing_plan_subscriptions/${id}`)).metadata.note).toBe('moved');
	});

	test('a plan needs a live version before anyone subscribes', async () => {
		expect(() => simulator.subscribeToPlan(customer, plan.id)).toThrow('no live version');
		await publish();
		const cadence = simulator.subscribeToPlan(customer, plan.id);
		await use('small', 10);
		expect(simulator.upcomingInvoice(cadence.id).total).toBe(5);
	});
});
