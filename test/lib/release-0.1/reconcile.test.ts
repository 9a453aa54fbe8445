import fc from 'fast-check';
import { explainGap } from '../../../lib/ledger/audit/explain-gap';
import { reconcile } from '../../../lib/release-0.1/reconcile/reconcile';
import { Decimal } from '../../../lib/decimal';
import { heldInDoubt } from '../../../lib/ledger/format-1/events';
import { heldRows } from '../../../lib/ledger/format-1/rows';
import {
	DAY,
	HOUR,
	INPUT,
	MINUTE,
	price,
	receipt,
	useAccount,
} from '../../nodes/stripe-usage-billing/support';

const { simulator, client, applyPrices, subscribe } = useAccount();
const NOW = Date.parse('2027-03-10T12:35:00Z');
const NINE = Date.parse('2027-03-10T09:00:00Z');

beforeEach(async () => {
	simulator.clock.set(NOW);
	await applyPrices([price('input', '1')]);
});

/** Stripe takes the event, and the ledger's record of it is given back. */
async function inStripe(value, timeMs, more = {}) {
	const sent = receipt(value, timeMs, more);
	const { event_name, identifier, timestamp, stripe_customer_id } = sent;
	const payload = { stripe_customer_id, value: sent.value };
	await client().post('/v2/billing/meter_events', { event_name, identifier, timestamp, payload });
	return sent;
}

const inDoubt = (event, heldMs = NOW - 2 * HOUR) =>
	heldRows([heldInDoubt(event, 'no reply')], event.identifier, heldMs)[0];
const ledgerWith = (state) => [
	{ version: 1, state: JSON.stringify({ format: 1, events: [], journal: null, ...state }) },
];
const compare = (rows) =>
	reconcile(
		client(),
		{ receipts: [], ledger: [], inbox: [], ...rows },
		{ windowMs: 2 * DAY, lagMs: HOUR },
	);
const decided = ({ decisions }) => decisions.map(({ value, decision }) => [value, decision]);

test('receipts agree hour by hour, counting a repeated one once', async () => {
	const receipts = [
		await inStripe(5, NINE),
		await inStripe(7, NINE + HOUR - 1),
		await inStripe(9, NINE + HOUR),
	];
	const free = receipt(0, NINE, { status: 'skipped', event_name: 'no_meter' });
	simulator.configure({ maxPageSize: 1 });
	expect(await compare({ receipts: [...receipts, receipts[0], free] })).toMatchObject({
		agrees: true,
		compared: 2,
		left_out: 0,
	});
});

test('missing and extra usage do not cancel out across hours', async () => {
	const receipts = [await inStripe(5, NINE), receipt(30, NINE)];
	await inStripe(30, NINE - HOUR);
	expect((await compare({ receipts })).differences).toMatchObject([
		{
			status: 'missing',
			hour: '2027-03-10T09:00:00.000Z',
			ledger_value: '35',
			stripe_value: '5',
			difference: '-30',
		},
		{
			status: 'extra',
			hour: '2027-03-10T08:00:00.000Z',
			ledger_value: '0',
			stripe_value: '30',
			difference: '30',
		},
	]);
});

test('a subscriber whom the ledger never billed is compared too', async () => {
	await subscribe();
	await inStripe(30, NINE);
	expect((await compare({})).differences).toMatchObject([
		{ status: 'extra', stripe_customer_id: 'cus_ada', event_name: INPUT },
	]);
});

test('an unknown customer and an unknown meter are named as causes', async () => {
	const receipts = [
		await inStripe(5, NINE, { stripe_customer_id: 'cus_typo' }),
		receipt(6, NINE, { event_name: 'gone' }),
	];
	expect((await compare({ receipts })).differences.map(({ cause }) => cause)).toEqual([
		expect.stringContaining('does not know this customer'),
		expect.stringContaining('no meter'),
	]);
});

test('what is too recent or unsettled is left out', async () => {
	const justSent = { recorded_at: new Date(NOW - 10 * MINUTE).toISOString() };
	const onItsWay = [0, 1, 2].map((hours) => inStripe(8, NINE - (hours + 1) * HOUR));
	const [unsettled, journalled, released] = await Promise.all(onItsWay);
	const result = await compare({
		receipts: [receipt(5, NOW - 20 * MINUTE), receipt(6, NINE, justSent)],
		ledger: ledgerWith({
			events: [unsettled],
			journal: { held: [inDoubt(journalled)], receipts: [] },
		}),
		inbox: [{ ...inDoubt(released), state: 'open', decision: 'delivered' }],
	});
	expect(result).toMatchObject({ agrees: true, compared: 0, left_out: 5, decisions: [] });
});

test('an old hour is compared again only when late usage was posted to it', async () => {
	const late = { recorded_at: new Date(NOW - 3 * HOUR).toISOString() };
	const receipts = [
		receipt(5, NINE - 9 * DAY),
		await inStripe(4, NINE - 20 * DAY),
		receipt(6, NINE - 20 * DAY, late),
	];
	await inStripe(3, NINE - 10 * DAY);
	expect((await compare({ receipts })).differences).toMatchObject([
		{ ledger_value: '10', stripe_value: '4' },
	]);
});

describe('events in doubt', () => {
	test('are decided where one choice fits, however far before the window', async () => {
		const old = NINE - 30 * DAY;
		const inbox = [
			inDoubt(await inStripe(10, old), old),
			inDoubt(receipt(25, old), old),
			inDoubt(receipt(3, NINE)),
		];
		const seen = simulator.requests.length + 1;
		const result = await compare({ receipts: [await inStripe(100, old)], inbox });
		expect(decided(result)).toEqual([
			['10', 'delivered'],
			['25', 'resend'],
			['3', 'resend'],
		]);
		expect(result).toMatchObject({ agrees: true, decisions: inbox.map(({ key }) => ({ key })) });
		expect(simulator.requests.slice(seen).filter(({ method }) => method !== 'GET')).toEqual([]);
	});

	test('stay undecided where two choices fit', async () => {
		const inbox = [await inStripe(30, NINE), receipt(10, NINE), receipt(20, NINE)].map((event) =>
			inDoubt(event),
		);
		const result = await compare({ inbox });
		expect(result).toMatchObject({ agrees: false, decisions: [], differences: [] });
		expect(result.undecided).toHaveLength(3);
	});

	test('stay undecided where no choice fits, and what is surely missing is reported', async () => {
		const result = await compare({
			receipts: [receipt(50, NINE)],
			inbox: [inDoubt(await inStripe(10, NINE))],
		});
		expect(result).toMatchObject({
			decisions: [],
			undecided: [{ value: '10' }],
			differences: [{ difference: '-40' }],
		});
	});

	test('are not resent because a cancelled event of the same value hides them', async () => {
		const cancelled = await inStripe(10, NINE + 5 * MINUTE);
		const { event_name, identifier } = cancelled;
		const adjustment = { event_name, type: 'cancel', cancel: { identifier } };
		await client().post('/v2/billing/meter_event_adjustments', adjustment);
		const inbox = [inDoubt(await inStripe(10, NINE + 40 * MINUTE))];
		expect(await compare({ receipts: [cancelled], inbox })).toMatchObject({
			agrees: false,
			decisions: [],
			undecided: [{ value: '10' }],
		});
	});

	test("are not taken as delivered because another sender's usage has their value", async () => {
		await inStripe(4, NINE + 5 * MINUTE);
		await inStripe(6, NINE + 15 * MINUTE);
		const result = await compare({ inbox: [inDoubt(receipt(10, NINE + 40 * MINUTE))] });
		expect(result).toMatchObject({ agrees: false, decisions: [], undecided: [{ value: '10' }] });
	});

	test('count once where a crash held them twice', async () => {
		const event = await inStripe(10, NINE);
		const inbox = [inDoubt(event), inDoubt(event), { ...inDoubt(event), key: 'other' }];
		const result = await compare({ inbox });
		expect(result.agrees).toBe(true);
		expect(decided(result)).toEqual([
			['10', 'delivered'],
			['10', 'delivered'],
		]);
	});

	test('wait an hour even where Lag is zero', async () => {
		simulator.configure({ summaryLagMs: 5 * MINUTE });
		const rows = { receipts: [], ledger: [], inbox: [inDoubt(await inStripe(10, NINE), NOW)] };
		const result = await reconcile(client(), rows, { windowMs: DAY, lagMs: 0 });
		expect(result).toMatchObject({ decisions: [], left_out: 1 });
	});

	test('are not resent because Stripe is slow to show them', async () => {
		simulator.configure({ summaryLagMs: 30 * MINUTE });
		const inbox = [inDoubt(await inStripe(10, NINE), NOW)];
		expect(await compare({ inbox })).toMatchObject({ decisions: [], left_out: 1 });
	});

	test.each([
		['a customer that Stripe does not know', receipt(10, NINE, { stripe_customer_id: 'cus_typo' })],
		['a meter that Stripe does not have', receipt(10, NINE, { event_name: 'gone' })],
		['an hour whose receipts may be pruned', receipt(10, NINE - 50 * DAY)],
	])('are not resent for %s', async (_, event) => {
		expect(await compare({ inbox: [inDoubt(event)] })).toMatchObject({
			agrees: false,
			decisions: [],
			undecided: [{ value: '10' }],
		});
	});

	test('count as delivered where an overlapping run left a receipt', async () => {
		const sent = await inStripe(10, NINE);
		expect(decided(await compare({ receipts: [sent], inbox: [inDoubt(sent)] }))).toEqual([
			['10', 'delivered'],
		]);
	});

	test('are never decided while Stripe refuses its summaries', async () => {
		simulator.inject({ fail: 503, path: '/event_summaries' });
		await expect(compare({ inbox: [inDoubt(receipt(10, NINE))] })).rejects.toThrow('503');
	});
});

test('a gap is explained exactly when one subset has its sum', () => {
	const values = fc.array(fc.integer({ min: 1, max: 12 }), { maxLength: 7 });
	fc.assert(
		fc.property(values, fc.integer({ min: -2, max: 40 }), (list, gap) => {
			const subsets = Array.from({ length: 2 ** list.length }, (_, bits) =>
				list.map((_, index) => Boolean((bits >> index) & 1)),
			);
			const fitting = subsets.filter(
				(taken) =>
					list.reduce((total, value, index) => total + (taken[index] ? value : 0), 0) === gap,
			);
			const found = explainGap(
				list.map((value) => new Decimal(value)),
				new Decimal(gap),
			);
			expect(found).toEqual(fitting.length === 1 ? fitting[0] : undefined);
		}),
		{ numRuns: 300 },
	);
});
