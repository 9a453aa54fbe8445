import { StripeClient } from '../../../lib/stripe/client';
import { encode, path } from '../../../lib/stripe/http';
import { retryDelayMs } from '../../../lib/stripe/retry';
import { refusal, scripted } from './support';

const ok = (body) => ({ status: 200, headers: {}, body });

function clientFor(...replies) {
	const { connection, requests } = scripted(...replies);
	return { client: new StripeClient(connection), connection, requests };
}

describe('encoding', () => {
	test('v1 takes a nested form, in which text stays text', () => {
		const params = { name: 'a&b=c', tiers: [{ up_to: 5 }], gone: undefined, cleared: null };
		expect(encode({ method: 'POST', path: '/v1/prices', params })).toMatchObject({
			headers: { 'Content-Type': 'application/x-www-form-urlencoded' },
			body: 'name=a%26b%3Dc&tiers%5B0%5D%5Bup_to%5D=5&cleared=',
		});
	});

	test('v2 takes JSON, and a GET takes a query', () => {
		expect(encode({ method: 'POST', path: '/v2/x', params: { a: '"' } }).body).toBe('{"a":"\\""}');
		expect(encode({ method: 'GET', path: '/v1/x', params: { a: 'b c' } }).path).toBe('/v1/x?a=b+c');
	});

	test.each([
		['../charges?x#y', '/v1/customers/..%2Fcharges%3Fx%23y'],
		['..', '/v1/customers/_'],
	])('the id %s stays in its path segment', (id, expected) => {
		expect(path`/v1/customers/${id}`).toBe(expected);
	});
});

describe('calls', () => {
	test('a POST is retried under one idempotency key', async () => {
		const { client, requests } = clientFor(refusal(429), refusal(503), ok({ id: 'prod_1' }));
		expect(await client.post('/v1/products')).toEqual({ id: 'prod_1' });
		const keys = requests.map(({ headers }) => headers['Idempotency-Key']);
		expect(keys).toEqual(Array(3).fill(keys[0]));
		expect(keys[0]).toHaveLength(36);
	});

	test.each([
		[refusal(503), 6, 'Stripe answered 503: No'],
		[refusal(403), 1, 'lacks the permission "Prices: Write"'],
		[refusal(403, { code: 'account_invalid' }), 1, 'no access to the Connect account'],
		[refusal(400, { message: 'Bad key rk_live_abc123' }), 1, 'Bad key [key]'],
		[ok('<html>'), 1, "not one of Stripe's"],
		[{ status: 0, problem: 'ENOTFOUND', mayHaveArrived: false }, 6, 'did not answer (ENOTFOUND)'],
	])('failure %# is explained', async (reply, attempts, message) => {
		const { client, requests } = clientFor(reply);
		await expect(client.post('/v1/prices')).rejects.toThrow(message);
		expect(requests).toHaveLength(attempts);
	});

	test('a cancelled execution sends nothing', async () => {
		const { client, connection, requests } = clientFor(ok({}));
		connection.signal = AbortSignal.abort();
		await expect(client.get('/v1/prices')).rejects.toThrow('cancelled');
		expect(requests).toEqual([]);
	});

	test('a v1 list is read to its end', async () => {
		const { client, requests } = clientFor(
			ok({ data: [{ id: 'a' }], has_more: true }),
			ok({ data: [{ id: 'b' }], has_more: false }),
		);
		expect(await client.list('/v1/prices')).toEqual([{ id: 'a' }, { id: 'b' }]);
		expect(requests[1].path).toBe('/v1/prices?limit=100&starting_after=a');
	});

	test("a v2 list follows only the path of Stripe's link", async () => {
		const { client, requests } = clientFor(
			ok({ data: [{ id: 'a' }], next_page_url: 'https://other.invalid//v2/x?page=2' }),
			ok({ data: [{ id: 'b' }], next_page_url: null }),
		);
		expect(await client.list('/v2/x')).toHaveLength(2);
		expect(requests[1].path).toBe('/v2/x?page=2');
	});
});

test.each([
	[0, {}, [125, 250]],
	[2, {}, [500, 1000]],
	[20, {}, [4000, 8000]],
	[0, { 'retry-after': '3' }, [3000, 3000]],
	[0, { 'retry-after': '9999' }, [60_000, 60_000]],
	[0, { 'retry-after': 'soon' }, [125, 250]],
])('the wait before retry %s with headers %j', (retry, headers, range) => {
	const reply = refusal(429, {}, headers);
	expect([0, 1].map((jitter) => retryDelayMs(retry, reply, jitter))).toEqual(range);
});
