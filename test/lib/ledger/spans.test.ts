import { releaseHeld } from '../../../lib/ledger/held';
import { call, exportOf, span } from '../usage/spans';
import { Business, flatPrices, HOUR } from './support/business';

let business: Business;
let start: bigint;

beforeEach(async () => {
	business = new Business();
	await business.savePrices(flatPrices({ m: 1 }));
	await business.subscribe();
	start = BigInt(business.nowMs + HOUR) * 1_000_000n;
	business.wait(2 * HOUR);
});

const counts = (input, more = {}) =>
	call(input, { 'gen_ai.usage.output_tokens': 0, 'user.id': 'cus_1', ...more });
const chat = (id, parent, input, options = {}) =>
	span(id, parent, counts(input), { start, ...options });
const agent = (id, parent, input, options = {}, more = {}) =>
	span(id, parent, counts(input, { 'gen_ai.operation.name': 'invoke_agent', ...more }), {
		start,
		kind: 1,
		...options,
	});

/** Gives each span an export and a run of its own. A thousand tokens cost 1 USD. */
async function billApart(spans) {
	const warnings = new Set<string>();
	for (const one of spans) {
		await business.send(exportOf(one));
		const { alerts } = await business.run();
		for (const { kind, text } of alerts) if (kind === 'usage_warning') warnings.add(text);
	}
	await business.closeBooks();
	return [business.invoiced(), [...warnings].join(' ')];
}

const said = (text) => expect.stringContaining(text);

test.each([
	[
		'one call in two instrumentations, with no link but its trace, size and time',
		() => [chat('a', 'p', 4000, { scope: 'one' }), chat('b', 'q', 4000, { scope: 'two', from: 1 })],
		[4, ''],
	],
	[
		'two like calls at once, each in two instrumentations',
		() => ['one', 'one', 'two', 'two'].map((scope, at) => chat(`s${at}`, 'p', 4000, { scope })),
		[8, ''],
	],
	[
		'like calls of two instrumentations, one after the other',
		() => [
			chat('a', 'p', 4000, { scope: 'one', to: 2 }),
			chat('b', 'p', 4000, { scope: 'two', from: 3 }),
		],
		[8, ''],
	],
	[
		'like calls in two traces',
		() => [
			chat('a', '', 4000, { scope: 'one' }),
			chat('b', '', 4000, { scope: 'two', traceId: 'u' }),
		],
		[8, said('Two instrumentations')],
	],
	['an agent with no calls', () => [agent('a', '', 7000)], [7, said('no model call below it')]],
	[
		'an agent after its calls',
		() => [chat('1', 'step', 3000), chat('2', 'a', 4000), agent('a', '', 7000)],
		[7, ''],
	],
	[
		'an agent before its calls',
		() => [agent('a', '', 7000), chat('1', 'step', 3000), chat('2', 'a', 4000)],
		[7, said('no model call below it')],
	],
	[
		'an agent of which one call has no span',
		() => [chat('1', 'a', 3000), agent('a', '', 7000)],
		[3, said('counts more tokens than the model calls')],
	],
	[
		'an agent with no calls, beside a call and another agent',
		() => [chat('1', 'p', 1000), agent('a', 'p', 2000), agent('b', 'p', 2000)],
		[5, said('no model call below it')],
	],
	[
		'an agent around an agent with no calls',
		() => [agent('inner', 'tool', 2000, { from: 1, to: 2 }), agent('outer', '', 2000)],
		[2, said('no model call below it')],
	],
])('%s is billed as it should be', async (_name, spans, expected) => {
	expect(await billApart(spans())).toEqual(expected);
});

test('an agent that is stored before its calls yields to them within one run', async () => {
	await business.send(exportOf(agent('a', '', 7000, {}, { 'gen_ai.request.model': '' })));
	expect(await billApart([chat('1', 'step', 7000)])).toEqual([7, '']);
	expect(await business.held()).toEqual([]);
});

test('an agent is not billed for calls that are held', async () => {
	const unpriced = span('1', 'a', counts(7000, { 'gen_ai.request.model': 'new' }), { start });
	expect(await billApart([unpriced, agent('a', '', 7000)])).toEqual([0, '']);
	expect(await business.held()).toMatchObject([{ cause: 'no_price', records: 1 }]);
});

test("Pydantic AI's run with no model and no calls is held until it is given a model", async () => {
	const sums = { 'gen_ai.aggregated_usage.input_tokens': 7000, 'user.id': 'cus_1' };
	await business.send(exportOf(span('a', '', sums, { start })));
	await business.run();
	expect(await business.held()).toMatchObject([{ model: 'agent-span-without-model' }]);
	await releaseHeld(business.ledger, { cause: 'no_price', set_model: 'm' });
	await business.closeBooks();
	expect(business.invoiced()).toBe(7);
});
