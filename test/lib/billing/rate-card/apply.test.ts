import { explain } from '../../../../lib/errors';
import { LAYOUTS } from '../../../../lib/pricing/layout';
import { StripeClient } from '../../../../lib/stripe/client';
import { cardOf, connectionTo, openAccount, row, tiered } from './support';

const PREVIEW = { apiVersion: '2026-08-12.preview' };

const table = (layout, input = '0.32') => [
	row('m', 'input', input),
	...(layout === 'spendMeter'
		? [row('m', 'output', '0.48')]
		: tiered('m', 'output', 'graduated', 1000, ['0.48', '0.4'])),
];
const cardAt = (layout, input) => cardOf(table(layout, input), layout);
const actions = (changes) => [...new Set(changes.map(({ action }) => action))];
const failure = (promise) => promise.then(() => 'no error', explain);

/** The amount of m's input price that a new subscriber would get, found as Stripe finds it. */
async function liveInputAmount(client, layout) {
	if (layout === 'meterPerPrice') {
		const [price] = await client.list('/v1/prices', { lookup_keys: ['ai_tokens_m_input'] });
		return price.unit_amount_decimal;
	}
	const list = (path, query = {}) => client.list(`/v2/billing/${path}`, query, PREVIEW);
	const [plan] = await list('pricing_plans');
	const [card] = await list('rate_cards');
	const components = await list(`pricing_plans/${plan.id}/components`, {
		pricing_plan_version: plan.live_version,
	});
	expect(components.map(({ rate_card }) => rate_card)).toEqual([
		{ id: card.id, version: card.live_version },
	]);
	const rates = await list(`rate_cards/${card.id}/rates`, { rate_card_version: card.live_version });
	return rates.find((rate) => rate.metered_item.lookup_key === 'ai_tokens:m:input').unit_amount;
}

/** A client whose process dies when the reply to its nth write is on the way. */
function dyingAfter(simulator, writes) {
	const send = async (request) => {
		const reply = await simulator.sender()(request);
		if (request.method !== 'GET' && --writes === 0) throw new Error('killed');
		return reply;
	};
	return new StripeClient(connectionTo(send));
}

const shapeOf = (writes) =>
	writes.map(({ path }) => path.replace(/\/[a-z]+_\w*[A-Z\d]\w*/g, '/ID'));

/** Cuts `card` off after each of its writes in turn, and gives the accounts after a second run. */
async function cutAtEachWrite(card, earlier) {
	const start = async () => {
		const account = openAccount();
		if (earlier) await account.apply(earlier);
		return account;
	};
	const whole = await start();
	const before = whole.writes().length;
	await whole.apply(card);
	const accounts = [];
	for (let cut = 1; cut <= whole.writes().length - before; cut++) {
		const account = await start();
		await expect(account.apply(card, dyingAfter(account.simulator, cut))).rejects.toThrow('killed');
		await account.apply(card);
		expect(actions(await account.plan(card))).toEqual(['keep']);
		accounts.push(account);
	}
	return { whole, accounts };
}

describe.each(LAYOUTS)('%s', (layout) => {
	test('planning writes nothing, and applying twice changes nothing', async () => {
		const { plan, apply, writes } = openAccount({ maxPageSize: 1 });
		const card = cardAt(layout);
		expect(actions(await plan(card))).toContain('create');
		expect(writes()).toEqual([]);
		const first = await apply(card);
		const written = writes().length;
		const second = await apply(card);
		expect(actions(second)).toEqual(['keep']);
		expect(new Set(second.map(({ id }) => id))).toEqual(new Set(first.map(({ id }) => id)));
		expect(writes()).toHaveLength(written);
	});

	test('a first run cut off after any write finishes on the next, creating nothing twice', async () => {
		const { whole, accounts } = await cutAtEachWrite(cardAt(layout));
		expect(accounts).toHaveLength({ sharedMeter: 10, meterPerPrice: 6, spendMeter: 3 }[layout]);
		const creations = ({ writes }) => shapeOf(writes()).filter((path) => !path.endsWith('/ID'));
		for (const account of accounts) expect(creations(account)).toEqual(creations(whole));
	});

	test('a lost reply is retried, and its object is made once', async () => {
		const { simulator, apply, plan, writes } = openAccount();
		const seen = new Set();
		const isFirstTry = ({ idempotencyKey }) =>
			!seen.has(idempotencyKey) && seen.add(idempotencyKey);
		simulator.inject({ fail: 'lostReply', method: 'POST', when: (call) => !!isFirstTry(call) });
		await apply(cardAt(layout));
		expect(writes().filter(({ replayed }) => replayed)).toHaveLength(seen.size);
		expect(actions(await plan(cardAt(layout)))).toEqual(['keep']);
	});

	test('an error that Stripe saved under an idempotency key does not block the next run', async () => {
		const { simulator, apply } = openAccount();
		simulator.inject({ fail: 500, method: 'POST', nth: 1 });
		expect(await failure(apply(cardAt(layout)))).toContain('Stripe answered 500');
		expect(actions(await apply(cardAt(layout)))).toContain('create');
	});
});

describe.each(['meterPerPrice', 'sharedMeter'])('a changed price in %s', (layout) => {
	test('is the only one replaced, and can go from A to B and back, twice in a day', async () => {
		const { apply, client } = openAccount();
		await apply(cardAt(layout, '0.32'));
		for (const [per1k, perToken] of [
			['0.5', '0.05'],
			['0.32', '0.032'],
			['0.5', '0.05'],
		]) {
			const changes = await apply(cardAt(layout, per1k));
			const prices = changes.filter(({ object }) => object === 'price' || object === 'rate');
			expect(prices.map(({ action }) => action)).toEqual(['replace', 'keep']);
			expect(prices[0].id).not.toBe(prices[0].replaces);
			expect(await liveInputAmount(client, layout)).toBe(perToken);
		}
	});

	test('goes live even if the run is cut off after any write', async () => {
		const rows = [row('m', 'input', '0.5'), row('m', 'output', '1'), row('new', 'input', '1')];
		const { accounts } = await cutAtEachWrite(cardOf(rows, layout), cardAt(layout));
		expect(accounts).toHaveLength({ sharedMeter: 8, meterPerPrice: 5 }[layout]);
		for (const { client } of accounts) expect(await liveInputAmount(client, layout)).toBe('0.05');
	});

	test.each([
		['tiering', tiered('m', 'output', 'volume', 1000, ['0.48', '0.4'])],
		['tier end', tiered('m', 'output', 'graduated', 1000.001, ['0.48', '0.4'])],
		['last tier', tiered('m', 'output', 'graduated', 1000, ['0.48', '0.41'])],
	])('is noticed in its %s alone', async (_, rows) => {
		const { apply, plan } = openAccount();
		await apply(cardAt(layout));
		expect(actions(await plan(cardOf(rows, layout)))).toContain('replace');
	});
});

test('35 prices are found again across pages and batches of lookup keys', async () => {
	const { apply, plan } = openAccount({ maxPageSize: 7 });
	const rows = Array.from({ length: 35 }, (_, n) => row(`m${n}`, 'input', '1'));
	const card = cardOf(rows, 'meterPerPrice');
	await apply(card);
	expect((await plan(card)).filter(({ action }) => action === 'keep')).toHaveLength(3 * 35);
});

test('the spend price is a tenth of a cent for a million billionths, whatever the table says', async () => {
	const { apply, simulator } = openAccount();
	await apply(cardAt('spendMeter', '0.32'));
	expect(actions(await apply(cardAt('spendMeter', '9')))).toEqual(['keep']);
	expect(simulator.account.prices.all()).toMatchObject([
		{
			lookup_key: 'ai_tokens_spend',
			unit_amount_decimal: '0.1',
			transform_quantity: { divide_by: 1_000_000, round: 'down' },
		},
	]);
});

test('the spend meter does not change its currency under its subscribers', async () => {
	const { apply } = openAccount();
	await apply(cardAt('spendMeter'));
	const inYen = cardOf([row('m', 'input', '48', { currency: 'JPY' })], 'spendMeter');
	expect(await failure(apply(inYen))).toContain('counts USD, and cannot also count JPY');
});

test('the same amount in another currency is another price', async () => {
	const { apply } = openAccount();
	const cardIn = (currency) => cardOf([row('m', 'input', '1', { currency })], 'meterPerPrice');
	await apply(cardIn('USD'));
	expect((await apply(cardIn('EUR'))).at(-1)).toMatchObject({
		action: 'replace',
		reason: 'Its currency is USD',
	});
});

test('our archived price is replaced, and our archived product is restored', async () => {
	const { apply, client } = openAccount();
	const card = cardOf([row('m', 'input', '1')], 'meterPerPrice');
	const [, product, price] = await apply(card);
	await client.post(`/v1/prices/${price.id}`, { active: false });
	await client.post(`/v1/products/${product.id}`, { active: false });
	expect(await apply(card)).toMatchObject([
		{ action: 'keep' },
		{ action: 'update', id: product.id },
		{ action: 'replace', replaces: price.id },
	]);
	expect(actions(await apply(card))).toEqual(['keep']);
});

describe('objects that we did not create', () => {
	const card = cardAt('meterPerPrice');

	async function expectRefusal({ apply, writes }, wanted, message) {
		const before = writes().length;
		expect(await failure(apply(wanted))).toMatch(message);
		expect(writes()).toHaveLength(before);
	}

	test('a compatible meter is used as it is', async () => {
		const { simulator, apply, writes } = openAccount();
		const { id } = simulator.addMeter('ai_tokens_m_input');
		expect((await apply(card))[0]).toMatchObject({ action: 'keep', id });
		expect(writes().filter(({ path }) => path.includes(id))).toEqual([]);
	});

	test.each([
		[{ default_aggregation: { formula: 'count' } }, 'formula is "count" where "sum"'],
		[{ event_time_window: 'hour' }, 'time window is "hour"'],
		[{ customer_mapping: { type: 'by_id', event_payload_key: 'who' } }, 'customer key is "who"'],
		[{ value_settings: { event_payload_key: 'n' } }, 'value key is "n"'],
	])('a meter with %j stops the run before any write', async (params, message) => {
		const account = openAccount();
		account.simulator.addMeter('ai_tokens_m_output', params);
		await expectRefusal(account, card, message);
	});

	test('so does a deactivated meter', async () => {
		const account = openAccount();
		const { id } = account.simulator.addMeter('ai_tokens_m_output');
		await account.client.post(`/v1/billing/meters/${id}/deactivate`);
		await expectRefusal(account, card, 'It is deactivated');
	});

	test('so does a shared meter without dimensions', async () => {
		const account = openAccount();
		account.simulator.addMeter('ai_tokens');
		await expectRefusal(account, cardAt('sharedMeter'), 'dimensions is "none"');
	});

	test.each([true, false])('a price (active: %s) keeps its lookup key', async (active) => {
		const account = openAccount();
		const { id } = await account.client.post('/v1/prices', {
			currency: 'usd',
			unit_amount: 5,
			product_data: { name: 'Theirs' },
			lookup_key: 'ai_tokens_m_output',
			active,
		});
		await expectRefusal(account, card, new RegExp(`price ${id}.*not created by this node`));
	});

	test("so does another rate card's price", async () => {
		const account = openAccount();
		await account.apply(card);
		const other = cardOf([row('tokens-m', 'input', '7')], 'meterPerPrice', { eventName: 'ai' });
		await expectRefusal(account, other, 'belongs to the event name "ai_tokens"');
	});

	test('so does a pricing plan', async () => {
		const account = openAccount();
		const theirs = { currency: 'usd', display_name: 'Theirs', tax_behavior: 'exclusive' };
		const body = { ...theirs, lookup_key: 'ai_tokens_usd' };
		await account.client.post('/v2/billing/pricing_plans', body, PREVIEW);
		await expectRefusal(account, cardAt('sharedMeter'), /pricing plan.*not created by this node/);
	});
});

describe('keys', () => {
	const applyWith = (key, layout) => {
		const { simulator, apply } = openAccount();
		const client = new StripeClient(connectionTo(simulator.sender(simulator.createKey(key))));
		return failure(apply(cardAt(layout), client));
	};
	const enough = { meters: 'write', products: 'write', prices: 'write' };

	test('three permissions are enough', async () => {
		expect(await applyWith({ permissions: enough }, 'meterPerPrice')).toBe('no error');
	});

	test.each([
		[{ meters: undefined }, 'Billing Meters: Read'],
		[{ meters: 'read' }, 'Billing Meters: Write'],
		[{ products: 'read' }, 'Products: Write'],
		[{ prices: 'read' }, 'Prices: Write'],
	])('%j is named as %s', async (lacking, name) => {
		const permissions = { ...enough, ...lacking };
		expect(await applyWith({ permissions }, 'meterPerPrice')).toContain(`permission "${name}"`);
	});

	test('without the preview, the shared layout names the other two', async () => {
		expect(await applyWith({}, 'sharedMeter')).toMatch(/preview.*Meter per Price.*Spend Meter/);
	});
});
