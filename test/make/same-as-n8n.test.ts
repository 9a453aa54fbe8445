import fc from 'fast-check';
import { hourlyIdentifier } from '../../lib/billing/metering/identity';
import { DEFAULT_METER, eventNameFor } from '../../lib/pricing/layout';
import { HOUR_MS, toIso } from '../../lib/time';
import { AggregateTokenUsage } from '../../nodes/AggregateTokenUsage/AggregateTokenUsage.node';
import { CreateMeterEvent } from '../../nodes/CreateMeterEvent/CreateMeterEvent.node';
import { runChain } from '../support/engine';
import { useMake } from './account';

const make = useMake();

const MODELS = ['gpt-4o', ' Anthropic/Claude-4.5 ', '@cf/a|1:b', 'say "hi"\\again', '模型 🚀 x'];
const TYPES = ['input', 'output', 'cache', 'cache_write'];

const count = fc.oneof(fc.constant(0), fc.integer({ min: 1, max: 999_999_999_999 }));
const usage = fc.array(
	fc.record({
		id: fc.nat(20).map(String),
		stripe_customer_id: fc.constantFrom('cus_a', 'cus_b'),
		model: fc.constantFrom(...MODELS),
		timestamp: fc.nat(2 * HOUR_MS).map((ms) => toIso(make.now() - HOUR_MS - ms)),
		input_tokens: fc.integer({ min: 1, max: 5000 }),
		output_tokens: count,
		cache_tokens: count,
		cache_write_tokens: count,
	}),
	{ minLength: 10, maxLength: 25 },
);

function openStripe(layout) {
	make.stripe.reset();
	make.stripe.configure({ anyCustomer: true, v2Idempotency: false });
	const names = MODELS.flatMap((model) =>
		TYPES.map((type) => eventNameFor({ ...DEFAULT_METER, layout }, model, type)),
	);
	for (const name of new Set(names)) make.stripe.addMeter(name);
}

const eventsInStripe = () =>
	make.stripe.events
		.map(({ identifier, eventName, timestampMs, payload }) => ({
			identifier,
			eventName,
			timestampMs,
			payload,
		}))
		.sort((a, b) => a.identifier.localeCompare(b.identifier));

async function statusesFromN8n(records, layout, batch) {
	const { error, output } = await runChain(
		[
			{ items: records },
			{ node: new AggregateTokenUsage() },
			{ node: new CreateMeterEvent(), version: 1, parameters: { layout, fields: { batch } } },
		],
		{ credential: make.stripe.credential() },
	);
	expect(error).toBeUndefined();
	return [...new Set(output.map(({ status }) => status))];
}

test.each(['meterPerPrice', 'sharedMeter'])(
	'%s: Make and n8n post the same events, and a replay by either adds none',
	(layout) =>
		fc.assert(
			fc.asyncProperty(usage, async (records) => {
				make.reset();
				openStripe(layout);
				await make.send(records);
				await make.meter({ settings: { layout } });
				const fromMake = eventsInStripe();
				const [{ batch }] = make.store.inState('totalled');
				expect(await statusesFromN8n(records, layout, batch)).toEqual(['duplicate']);

				openStripe(layout);
				expect(await statusesFromN8n(records, layout, batch)).toEqual(['sent']);
				expect(eventsInStripe()).toEqual(fromMake);

				// Make forgets that it has posted, and totals the same batch again.
				for (const { key } of make.store.inState('delivered')) make.store.records.delete(key);
				for (const row of make.store.inState('totalled')) make.edit(row, { state: 'frozen' });
				await make.meter({ settings: { layout } });
				expect(make.store.inState('delivered')).toHaveLength(fromMake.length);
				expect(eventsInStripe()).toEqual(fromMake);
			}),
			{ numRuns: 3 },
		),
);

test('the identifier is hourlyIdentifier, for any model name', () =>
	fc.assert(
		fc.asyncProperty(fc.string({ unit: 'binary', maxLength: 40 }), async (middle) => {
			make.reset();
			const record = make.record('r1', { model: `<${middle}>` });
			await make.send(record);
			await make.meter({ settings: { layout: 'sharedMeter' } });
			const [{ batch }] = make.store.inState('totalled');
			const key = {
				eventName: 'ai_tokens',
				customer: 'cus_a',
				model: record.model,
				tokenType: 'input',
			};
			expect(make.stripe.events.map(({ identifier }) => identifier)).toEqual([
				hourlyIdentifier(key, Date.parse(record.timestamp), batch),
			]);
		}),
		{ numRuns: 25 },
	));
