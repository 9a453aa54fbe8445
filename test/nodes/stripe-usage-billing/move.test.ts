import { stripeClient } from '../../support/simulator';
import { byId, DAY, FLAT_PLAN, INPUT, OUTPUT, price, useAccount } from './support';

const { simulator, applyPrices, run, one, subscribe, use, writes } = useAccount();
const move = (id, parameters = {}, options = {}) =>
	run('subscription', 'move', { subscription: byId(id), ...parameters }, options);
const dueCents = (id) => simulator.upcomingInvoice(id).total;

beforeEach(() => applyPrices([price('input', '1')]));

async function byHand(billingMode, makePrice = (exported) => exported) {
	const [exported] = simulator.account.prices.all();
	const { id } = await stripeClient(simulator).subscriptions.create({
		customer: 'cus_ada',
		items: [{ price: (await makePrice(exported)).id }],
		billing_mode: { type: billingMode },
	});
	return id;
}

test('usage before a move is billed at the old price, and new prices are added', async () => {
	const { subscription_id: id } = await subscribe();
	await use(3000);
	await applyPrices([price('input', '2'), price('output', '5')]);
	expect((await move(id)).output).toMatchObject([
		{
			result: 'moved',
			replaced: [INPUT],
			added: [OUTPUT],
			warnings: [expect.stringContaining('will not invoice usage from before this move')],
		},
	]);
	await use(1000);
	await use(1000, OUTPUT);
	expect(await one('invoice', 'preview', { subscription: byId(id) })).toMatchObject({
		total: '10.00',
		matches: true,
		prediction: { other_lines: '3.00' },
	});
	const before = writes();
	expect((await move(id)).output[0].result).toBe('unchanged');
	expect(writes()).toBe(before);
});

test('the fee and the included tokens stay, in this period and the next', async () => {
	const { subscription_id: id } = await subscribe(FLAT_PLAN);
	await applyPrices([price('input', '2')]);
	const { output, hints } = await move(id);
	expect(output[0]).toMatchObject({ flat_fee: '100.00', included_tokens: 1000 });
	expect(hints[0]).toContain('count from zero again');
	simulator.clock.advance(32 * DAY);
	await use(3000);
	expect(dueCents(id)).toBe(10_400);
	expect((await move(id)).output[0].result).toBe('unchanged');
	expect((await subscribe(FLAT_PLAN)).result).toBe('unchanged');
});

test('a classic subscription is refused, or switched first where the user says so', async () => {
	const id = await byHand('classic');
	await use(3000);
	await applyPrices([price('input', '2')]);
	expect((await move(id)).error.message).toContain('classic billing mode');
	expect(dueCents(id)).toBe(300);
	const { output } = await move(id, { options: { switchToFlexible: true } });
	expect(output[0]).toMatchObject({ result: 'moved', billing_mode: 'flexible' });
	await use(1000);
	expect(dueCents(id)).toBe(500);
});

test('a classic subscription takes a new price as it is', async () => {
	const id = await byHand('classic');
	await applyPrices([price('input', '1'), price('output', '5')]);
	expect((await move(id)).output[0]).toMatchObject({ added: [OUTPUT], billing_mode: 'classic' });
});

test('a price that was agreed by hand is left alone, and never doubled', async () => {
	const id = await byHand('flexible', ({ product, recurring }) =>
		stripeClient(simulator).prices.create({
			product,
			currency: 'usd',
			unit_amount: 7,
			recurring: { interval: 'month', usage_type: 'metered', meter: recurring.meter },
		}),
	);
	const { output, hints } = await move(id);
	expect(output[0].result).toBe('unchanged');
	expect(hints[0]).toContain('Left as they are');
	const { error } = await run('subscription', 'subscribe', { customer: byId('cus_ada') });
	expect(error.message).toContain(`on other terms, in the subscription ${id}`);
});

test('a customer with an unsettled event is not moved', async () => {
	const { subscription_id: id } = await subscribe();
	await applyPrices([price('input', '2')]);
	const state = JSON.stringify({ format: 1, events: [{ stripe_customer_id: 'cus_ada' }] });
	const earlier = { Ledger: [{ version: 1, state }] };
	const { error } = await move(id, { ledgerNode: 'Ledger' }, { earlier });
	expect(error.message).toContain('cus_ada has an event that Stripe has not confirmed');
});

test('a subscription to something else gets no prices', async () => {
	const id = await byHand('flexible', () =>
		stripeClient(simulator).prices.create({
			product_data: { name: 'Support' },
			currency: 'usd',
			unit_amount: 900,
			recurring: { interval: 'month' },
		}),
	);
	expect((await move(id)).error.message).toContain("is not on this table's meters");
	expect((await run('subscription', 'getAll')).output).toEqual([]);
});
