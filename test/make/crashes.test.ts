import { useMake } from './account';

const make = useMake();
const { record } = make;

const SENT = { 'cus_a|gpt-4o|input': 120, 'cus_a|gpt-4o|output': 3, 'cus_b|gpt-4o|input': 100 };
const LATE = { ...SENT, 'cus_a|gpt-4o|input': 4120 };

/** Stripe's longer memory for idempotency keys is unconfirmed for meters, so it may not help. */
async function start() {
	make.reset();
	make.stripe.configure({ v2Idempotency: false });
	await make.send([
		record('r1'),
		record('r2', { stripe_customer_id: 'cus_b' }),
		record('r3', { input_tokens: 20, output_tokens: 3 }),
	]);
}

async function atEveryStep(kind, check) {
	await start();
	const { steps } = await make.meter();
	expect(steps.filter((name) => /^(Freeze|Mark) the row$/.test(name))).toHaveLength(6);
	for (const [index, name] of steps.entries()) {
		await start();
		await make.meter({ fault: { step: index + 1, kind } });
		await check(`${index + 1}: ${name}`);
	}
}

test.each(['crash', 'error after'])(
	'%s at any module, then a late row and changed settings: every token is billed once',
	(kind) =>
		atEveryStep(kind, async (step) => {
			make.wait(1);
			await make.send(record('late', { input_tokens: 4000 }));
			await make.meter({ settings: { layout: 'sharedMeter' } });

			expect([step, make.stripe.totals()]).toEqual([step, LATE]);
			const bodies = new Set(make.stripe.requests.map(({ params }) => JSON.stringify(params)));
			expect([step, bodies.size]).toEqual([step, make.stripe.events.length]);
			const states = new Set([...make.store.records.values()].map(({ state }) => state));
			expect([step, states]).toEqual([step, new Set(['totalled', 'delivered'])]);
		}),
);

test('a crash at any module, then 25 hours of silence: each token is billed once or held', () =>
	atEveryStep('crash', async (step) => {
		make.wait(25);
		await make.meter();

		// What the docs tell the user to do with an event in doubt: look in Stripe, then decide.
		for (const event of make.store.inState('in_doubt')) {
			const arrived = make.stripe.events.some(({ identifier }) => identifier === event.identifier);
			make.edit(event, { state: arrived ? 'delivered' : 'pending', in_doubt_since_ms: 0 });
		}
		await make.meter();
		expect([step, make.stripe.totals()]).toEqual([step, SENT]);
	}));
