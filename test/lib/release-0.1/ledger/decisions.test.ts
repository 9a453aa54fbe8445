import { listHeld, releaseHeld } from '../../../../lib/release-0.1/ledger/release';
import { readIntake } from '../../../../lib/release-0.1/ledger/intake';
import {
	distinctReceipts,
	eventsInDoubt,
	unsettledEvents,
} from '../../../../lib/ledger/format-1/read';
import { advance, hourlyRun } from './support/hourly-run';
import { priceRows, Tables } from './support/tables';

const HOUR = 3_600_000;
const DAY = 24 * HOUR;
const SENT = { status: 'sent', reason: '', in_doubt: false };
const REFUSED = { status: 'failed', reason: 'The key is revoked', in_doubt: false };
const LOST = { status: 'failed', reason: 'No reply', in_doubt: true };
const REJECTED = { status: 'rejected', reason: 'No such meter', in_doubt: false };

let tables, now, posted, answer;
beforeEach(() => {
	tables = new Tables();
	now = Date.parse('2026-12-01T10:05:00Z');
	posted = [];
	answer = () => SENT;
});

const ago = (ms) => new Date(now - ms).toISOString();
const record = (id, input_tokens, more = {}) => ({
	id,
	stripe_customer_id: 'cus_A',
	model: 'small',
	timestamp: ago(HOUR / 2),
	input_tokens,
	output_tokens: 0,
	cache_tokens: 0,
	cache_write_tokens: 0,
	...more,
});
const amount = (id, value, more = {}) => ({
	id,
	stripe_customer_id: 'cus_A',
	model: 'small',
	timestamp: ago(HOUR / 2),
	token_type: 'unit',
	value,
	...more,
});
const post = async (events) => (posted.push(...events), events.map((event) => answer(event)));
const start = (options = {}) => hourlyRun(tables, { now: () => now, post, ...options });
const bill = (items = [], options = {}) => (tables.receive(items, now), advance(start(options)));
const values = () => posted.map((event) => event.payload.value);
const causes = () => tables.held.map((row) => row.cause);
const asSent = ({ event_name, identifier, timestamp, payload }) => ({
	event_name,
	identifier,
	timestamp,
	payload,
});

describe('totalling', () => {
	test('an event sums one hour, carries its newest time, and has a priced receipt', async () => {
		await bill([
			record('a', 700, { timestamp: '2026-12-01T09:40:00.000Z' }),
			record('b', 300, { timestamp: '2026-12-01T09:10:00.000Z' }),
			record('c', 5, { timestamp: '2026-12-01T10:00:00.000Z' }),
		]);
		expect(posted.map((event) => [event.timestamp, event.payload.value])).toEqual([
			['2026-12-01T09:40:00.000Z', '1000'],
			['2026-12-01T10:00:00.000Z', '5'],
		]);
		expect(tables.receipts[0]).toMatchObject({
			quantity: '1000',
			cost: '0.16',
			price: '0.32',
			currency: 'USD',
		});
	});

	test('a repeated id is dropped in one call, weeks later, and with a new time on the same day', async () => {
		const first = record('a', 7);
		expect(await bill([first, first])).toMatchObject({ records_read: 2, records_repeated: 1 });
		now += 5 * HOUR;
		await bill([record('a', 7)]);
		now += 30 * DAY;
		await bill([first]);
		expect(values()).toEqual(['7']);
	});

	test('a late record for a billed hour gets an identifier of its own', async () => {
		const timestamp = ago(HOUR);
		await bill([record('a', 7, { timestamp })]);
		await bill([record('b', 9, { timestamp })]);
		expect(values()).toEqual(['7', '9']);
		expect(posted[0].identifier).not.toBe(posted[1].identifier);
	});

	test('a report bucket that grows is billed once, at its final size', async () => {
		for (const size of [100, 100, 250, 180])
			await bill([record('bucket', size, { cumulative: true })]);
		expect(values()).toEqual(['100', '150']);
	});

	test("a bucket's growth is dated when it was reported, within the bucket's day", async () => {
		const day = { cumulative: true, timestamp: '2026-12-01T00:00:00.000Z' };
		for (const size of [5, 50, 60]) {
			await bill([record('bucket', size, day)]);
			now += 12 * HOUR;
		}
		expect(posted.map((event) => event.timestamp)).toEqual([
			'2026-12-01T00:00:00.000Z',
			'2026-12-01T22:05:00.000Z',
			'2026-12-02T00:00:00.000Z',
		]);
	});

	test('a record of zeros does not use up its id', async () => {
		await bill([record('a', 0)]);
		await bill([record('a', 7)]);
		expect(values()).toEqual(['7']);
	});

	test('fractions carry over between runs and dimensions until they make a whole', async () => {
		for (const pod of ['a', 'b', 'c', 'd', 'e'])
			await bill([amount(pod, '0.4', { dimensions: { pod } })]);
		expect(posted.map(({ payload }) => [payload.pod, payload.value])).toEqual([
			['c', '1'],
			['e', '1'],
		]);
	});

	test('the spend meter counts billionths, and a value over 15 digits is split', async () => {
		tables.prices = priceRows(['small'], { layout: 'spendMeter', price: '5000' });
		await bill([record('a', 300_000)]);
		expect(values()).toEqual(['999999999999999', '500000000000001']);
		expect(new Set(posted.map((event) => event.identifier)).size).toBe(2);
	});

	test('free usage on the spend meter sends nothing, and its cost is on a receipt', async () => {
		tables.prices = priceRows(['small'], { layout: 'spendMeter', price: '0' });
		await bill([record('a', 1000)]);
		expect(posted).toEqual([]);
		expect(tables.receipts).toMatchObject([{ status: 'skipped', cost: '0.16', price: '0' }]);
	});

	test('a backlog of more events than one batch holds is billed in several', async () => {
		const customers = Array.from({ length: 20_100 }, (_, n) =>
			record(`r${n}`, 1, { stripe_customer_id: `cus_${n}` }),
		);
		expect(await bill(customers)).toMatchObject({ events_sent: 20_100, left_behind: [] });
		expect(new Set(posted.map((event) => event.batch)).size).toBe(2);
	});
});

describe('holding', () => {
	test('usage with no price or customer waits, and is billed by itself once they exist', async () => {
		const unmapped = record('c', 3, { stripe_customer_id: undefined, customer_ref: 'team-7' });
		const summary = await bill([record('a', 1), record('b', 2, { model: 'large' }), unmapped]);
		expect(summary.left_behind).toEqual([
			expect.stringMatching(/1 record held as no_price: .*"large"/),
			expect.stringMatching(/1 record held as no_customer: .*"team-7"/),
		]);
		const rows = tables.inbox.length;
		await bill();
		expect(tables.inbox).toHaveLength(rows);

		tables.prices = priceRows(['small', 'large']);
		tables.customers = [{ customer_ref: 'team-7', stripe_customer_id: 'cus_B' }];
		expect(await bill([unmapped])).toMatchObject({ left_behind: [] });
		expect(values()).toEqual(['1', '2', '3']);
		// Under its own time it would precede its subscription item, and Stripe would not invoice it.
		expect(posted.slice(1).map((event) => event.timestamp)).toEqual([ago(0), ago(0)]);
	});

	test('usage older than 35 days is billed only on a decision, at the present time', async () => {
		await bill([record('a', 7, { timestamp: ago(36 * DAY) })]);
		tables.release({ cause: 'too_old' });
		await bill();
		expect(causes()).toEqual(['too_old']);
		tables.release({ cause: 'too_old', decision: 'bill_now' });
		await bill();
		expect(posted).toMatchObject([{ timestamp: ago(0), value: '7' }]);
	});

	test('backfill keeps its time, unless late usage is billed now', async () => {
		await bill([record('a', 1, { timestamp: ago(3 * DAY) })]);
		await bill([record('b', 2, { timestamp: ago(90 * DAY) })], { billLateUsageNow: true });
		expect(posted.map((event) => event.timestamp)).toEqual([ago(3 * DAY), ago(0)]);
	});

	test('usage so old that its id may be forgotten is held, even where late usage is billed', async () => {
		const first = record('a', 7);
		await bill([first]);
		now += 50 * DAY;
		await bill([first], { billLateUsageNow: true });
		expect([values(), causes()]).toEqual([['7'], ['too_old']]);
	});

	test('usage from the future is billed when its time comes', async () => {
		await bill([record('a', 7, { timestamp: ago(-HOUR) })]);
		expect(causes()).toEqual(['in_future']);
		now += HOUR;
		await bill();
		expect([values(), causes()]).toEqual([['7'], []]);
	});

	test('a reject is stored, and is read again with what the operator adds', async () => {
		const data = {
			stripe_customer_id: 'cus_A',
			usage: { inputTokens: 12, outputTokens: 0, totalTokens: 12 },
		};
		await bill([{ status: 'rejected', reason: 'No model', data }]);
		expect(listHeld(tables.held, {})).toMatchObject([
			{ cause: 'unreadable', reason: 'No model', unread: data },
		]);
		now += 9 * DAY;
		tables.release({ cause: 'unreadable', set_model: 'small' });
		await bill();
		expect([values(), causes()]).toEqual([['12'], []]);
		expect(posted[0].timestamp).toBe(ago(0));
	});

	test('a damaged row, an unusable dimension and a misspelt decision hold up nothing else', async () => {
		tables.receive([record('a', 1)], now);
		tables.receive([record('b', 2)], now);
		tables.inbox[0].payload = '{"oops';
		tables.inbox[1].decision = 'discrad';
		await bill([amount('c', '3', { dimensions: { value: '9' } }), record('d', 4)]);
		expect([values(), causes()]).toEqual([['4'], ['unreadable', 'unreadable', 'rejected']]);
		expect(listHeld(tables.held, { cause: 'unreadable' })[0].unread).toBe('{"oops');
	});

	test('a customer that is not a Stripe ID is held, because Stripe would accept and drop it', async () => {
		await bill([record('a', 7, { stripe_customer_id: 'undefined' })]);
		expect([values(), causes()]).toEqual([[], ['no_customer']]);
	});

	test('usage that was billed by hand is not billed when it is delivered again', async () => {
		const usage = record('a', 7, { model: 'large' });
		await bill([usage]);
		tables.release({ cause: 'no_price', decision: 'delivered' });
		tables.prices = priceRows(['large']);
		await bill([usage]);
		expect([values(), causes()]).toEqual([[], []]);
	});

	test('a discarded record can be sent again, mended', async () => {
		await bill([record('a', 7, { model: 'smal' })]);
		tables.release({ cause: 'no_price', decision: 'discard' });
		await bill([record('a', 7)]);
		expect(values()).toEqual(['7']);
	});

	test('usage from the future that was billed on a decision is not billed again at its time', async () => {
		const usage = record('a', 7, { timestamp: ago(-5 * DAY) });
		await bill([usage]);
		tables.release({ cause: 'in_future', decision: 'bill_now' });
		await bill();
		now += 6 * DAY;
		await bill([usage]);
		expect(values()).toEqual(['7']);
	});

	test("two gateway users' usage never shares a held row", async () => {
		const old = { stripe_customer_id: undefined, timestamp: ago(40 * DAY) };
		await bill(['p', 'q'].map((customer_ref) => record(customer_ref, 1, { ...old, customer_ref })));
		expect(tables.held.map((row) => row.records)).toEqual([1, 1]);
	});

	test('a count or a state that was mistyped by hand blocks nothing and stays in sight', async () => {
		tables.receive([amount('a', '15')], now);
		tables.receive([record('b', 2)], now);
		tables.inbox[0].payload = tables.inbox[0].payload.replace('"15"', '"1,5"');
		tables.inbox[1].state = 'Open';
		const { held } = await bill([record('c', 3)]);
		expect([values(), held.map(({ records }) => records)]).toEqual([['3'], [1, 1]]);
	});

	test('discarded usage is closed and never billed', async () => {
		await bill([record('a', 7, { model: 'large' })]);
		tables.release({ model: 'large', decision: 'discard' });
		tables.prices = priceRows(['large']);
		await bill();
		expect([values(), causes()]).toEqual([[], []]);
	});

	test.each([
		[{}, /chooses no rows/],
		[{ couse: 'too_old', decision: 'discard' }, /"couse", which is unknown/],
		[{ cause: 'too_old', decision: 'maybe' }, /decision is "maybe"/],
		[{ key: '' }, /key is ""/],
	])('the release %j is refused', (request, message) => {
		expect(() => releaseHeld([], request)).toThrow(message);
	});
});

describe('settling', () => {
	test('a failed event is sent again unchanged, whatever the settings are by then, and others are not', async () => {
		answer = (event) => (event.stripe_customer_id === 'cus_B' ? LOST : SENT);
		const summary = await bill([
			record('a', 700),
			record('b', 300, { stripe_customer_id: 'cus_B' }),
		]);
		expect(summary.left_behind).toEqual([
			expect.stringMatching(/^1 event will be tried again.*No reply/),
		]);
		tables.prices = priceRows(['small'], { layout: 'meterPerPrice', eventName: 'other' });
		answer = () => SENT;
		now += HOUR;
		await bill();
		expect(posted.slice(2).map(asSent)).toEqual([asSent(posted[1])]);
	});

	test('an event that Stripe surely refused is still sent after days', async () => {
		answer = () => REFUSED;
		await bill([record('a', 7)]);
		now += 3 * DAY;
		answer = () => SENT;
		expect(await bill()).toMatchObject({ events_sent: 1, left_behind: [] });
	});

	test.each([
		['delivered', ['7'], 'confirmed'],
		['resend', ['7', '7'], 'sent'],
	])(
		'an event in doubt for 23 hours is held until it is decided as %s',
		async (decision, sent, status) => {
			answer = () => LOST;
			await bill([record('a', 7)]);
			answer = () => SENT;
			now += 23 * HOUR;
			await bill();
			tables.release({ cause: 'in_doubt' });
			await bill();
			expect(eventsInDoubt(tables.inbox)).toMatchObject([
				{ event: { identifier: posted[0].identifier } },
			]);
			expect(values()).toEqual(['7']);

			tables.release({ cause: 'in_doubt', decision });
			await bill();
			expect([values(), causes(), tables.receipts]).toMatchObject([
				sent,
				[],
				[{ status, value: '7' }],
			]);
		},
	);

	test('a later refusal does not lift the doubt of an earlier attempt', async () => {
		answer = () => LOST;
		await bill([record('a', 7)]);
		answer = () => REFUSED;
		await bill();
		expect(unsettledEvents([tables.ledger])[0].in_doubt_since).toBe(ago(0));
		answer = () => REJECTED;
		await bill();
		expect(causes()).toEqual(['in_doubt']);
	});

	test('a rejected event is held as usage, and tried again when the prices are next saved', async () => {
		answer = () => REJECTED;
		await bill([record('a', 7)]);
		await bill();
		expect([values(), causes()]).toEqual([['7'], ['rejected']]);
		answer = () => SENT;
		tables.prices = priceRows(['small'], { layout: 'meterPerPrice' });
		await bill();
		expect(posted[1]).toMatchObject({ event_name: 'ai_tokens_small_input', value: '7' });
	});

	test('an event with a receipt is not sent again, even days after a crash', async () => {
		tables.receive([record('a', 7)], now);
		await advance(start(), 'Record receipts');
		now += 2 * DAY;
		expect(await bill()).toMatchObject({ left_behind: [] });
		expect(values()).toEqual(['7']);
	});

	test('a row that a crash left open is not taken again, however long the outage', async () => {
		tables.receive([record(undefined, 7, { timestamp: ago(-2 * DAY) })], now);
		await advance(start(), 'Remember IDs');
		now += 3 * DAY;
		await bill();
		expect(values()).toEqual(['7']);
	});

	test('of two runs that total the same usage, one posts', async () => {
		tables.receive([record(undefined, 7), record('b', 1, { model: 'large' })], now);
		const [first, second] = [start(), start()];
		await advance(first, 'Total');
		await advance(second, 'Total');
		await advance(first);
		expect(await advance(second)).toBeUndefined();
		expect([values(), causes()]).toEqual([['7'], ['no_price']]);
	});

	test('overlapping runs can store a receipt twice, and it counts once', async () => {
		tables.receive([record('a', 7)], now);
		const slow = start();
		await advance(slow, 'Post to Stripe');
		await bill();
		await advance(slow);
		expect([tables.receipts.length, distinctReceipts(tables.receipts).length]).toEqual([2, 1]);
	});

	test('pruning removes settled history and keeps what is held', async () => {
		await bill([record('a', 7), record('b', 1, { model: 'large' })]);
		now += 46 * DAY;
		await bill();
		expect([tables.inbox.map((row) => row.state), tables.seen, tables.receipts]).toEqual([
			['held'],
			[],
			[],
		]);
	});
});

test('the intake refuses an item that was not normalised, and does not show it', () => {
	expect(() => readIntake([{ headers: { secret: 's3' }, body: {} }], 'call', now)).toThrow(
		/^Item 0 is not a usage record$/,
	);
});

test("the intake's reply counts, and gives each warning once", () => {
	const odd = { warnings: ['The counts do not add up'] };
	const items = [
		record('a', 1, odd),
		record('b', 1, odd),
		{ status: 'rejected', reason: 'No model' },
	];
	expect(readIntake(items, 'call', now).reply).toEqual({
		accepted: 2,
		rejected: 1,
		reasons: ['No model'],
		...odd,
	});
});

test('a ledger row of a later format stops the run', async () => {
	tables.ledger = { version: 3, state: '{"format":2}' };
	await expect(bill()).rejects.toThrow(/written by a later release/);
});
