import { readUsage } from '../../../lib/usage/read';

export const NOW = Date.parse('2026-12-01T10:30:00Z');
const DEFAULTS = { stripe_customer_id: 'cus_A', model: 'demo' };

/** Reads with no customer or model supplied. */
export const readBare = (input, options = {}) =>
	readUsage(input, { now: NOW, rejectEmpty: true, ...options });

export const read = (input, options = {}) => readBare(input, { defaults: DEFAULTS, ...options });

/** Input, cache, cache write and output. */
export const countsOf = (usage) => [
	usage.input_tokens,
	usage.cache_tokens,
	usage.cache_write_tokens,
	usage.output_tokens,
];

export async function readAll(input, options = {}) {
	const { usage, rejected } = await read(input, options);
	expect(rejected).toEqual([]);
	return usage;
}

export async function readOne(input, options = {}) {
	const usage = await readAll(input, options);
	expect(usage).toHaveLength(1);
	return usage[0];
}

export async function rejectionOf(input, options = {}) {
	const { usage, rejected } = await read(input, options);
	expect(usage).toEqual([]);
	expect(rejected).toHaveLength(1);
	return rejected[0];
}

export const record = (fields = {}) => ({
	stripe_customer_id: 'cus_A',
	model: 'demo',
	timestamp: '2026-12-01T09:15:00.000Z',
	input_tokens: 100,
	output_tokens: 20,
	cache_tokens: 0,
	cache_write_tokens: 0,
	...fields,
});

export const sse = (events) => events.map((event) => `data: ${JSON.stringify(event)}\n\n`).join('');
