// Users' tables hold rows like these. Add to this file when the format grows, and never edit a row.
import { fingerprint } from '../../../../lib/ledger/format-1/seen';
import { advance, hourlyRun } from './support/hourly-run';
import { Tables } from './support/tables';

const event = (identifier, value) => ({
	identifier,
	event_name: 'ai_tokens',
	timestamp: '2026-12-01T08:30:00.000Z',
	payload: { stripe_customer_id: 'cus_A', value, model: 'small', token_type: 'input' },
	batch: 'abc-1',
	stripe_customer_id: 'cus_A',
	model: 'small',
	token_type: 'input',
	value,
	quantity: value,
	currency: 'USD',
	cost: '0.016',
	price: '0.032',
	in_doubt_since: '2026-12-01T09:05:00.000Z',
	send_before: '2026-12-02T08:05:00.000Z',
	doubted_by: 'abc-1',
});

const row = (key, payload, more = {}) => ({
	key,
	state: 'open',
	received_at: '2026-12-01T09:50:00.000Z',
	payload: JSON.stringify({ format: 1, ...payload }),
	...more,
});

test('a fingerprint is the start of a SHA-256, as `openssl dgst` gives it', () => {
	expect(fingerprint('usage', 'req_1')).toBe('kdxGxmWEUHyJIodp');
});

test('tables of format 1 are read whole', async () => {
	const tables = new Tables();
	const state = {
		format: 1,
		opened_at: '2026-11-01T00:05:00.000Z',
		events: [event('unsettled', '100')],
		remainders: { '["units","cus_A","small","unit"]': '0.75' },
		journal: null,
		tally: null,
	};
	tables.ledger = { version: 4, state: JSON.stringify(state) };
	tables.seen = [
		{
			seen_at: '2026-12-01T09:05:00.000Z',
			fingerprints: 'kdxGxmWEUHyJIodp',
			levels: '[["XtIo6EzG9HoesgBq",{"value":"40"}]]',
		},
	];
	const common = ['cus_A', 'small', '2026-12-01T09:30:00.000Z'];
	tables.insert([
		row('call-0', {
			fields: [
				'id',
				'stripe_customer_id',
				'model',
				'timestamp',
				'token_type',
				'value',
				'cumulative',
			],
			rows: [
				['req_1', ...common, 'input', '5', null],
				['bucket', ...common, 'output', '49', true],
				['req_2', ...common, 'unit', '0.25', null],
			],
		}),
		row('abc-1-h0', { event: event('doubted', '3') }, { cause: 'in_doubt', decision: 'delivered' }),
	]);

	const posted = [];
	const post = async (events) => (posted.push(...events), events.map(() => ({ status: 'sent' })));
	await advance(hourlyRun(tables, { now: () => Date.parse('2026-12-01T10:05:00Z'), post }));

	expect(posted.map(({ payload }) => `${payload.value} ${payload.token_type}`)).toEqual([
		'100 input',
		'9 output',
		'1 unit',
	]);
	expect(posted[0].identifier).toBe('unsettled');
	expect(tables.receipts[0]).toMatchObject({ identifier: 'doubted', status: 'confirmed' });
});
