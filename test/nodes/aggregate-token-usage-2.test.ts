import { AggregateTokenUsage } from '../../nodes/AggregateTokenUsage/AggregateTokenUsage.node';
import { record } from '../lib/usage/support';
import { runNode } from '../support/engine';

const run = (items, parameters = {}) => runNode(new AggregateTokenUsage(), { items, parameters });
const { timestamp, ...untimed } = record({ output_tokens: 0 });

test('a total lists its records, and can be read as usage again', async () => {
	const now = new Date().toISOString();
	const { output } = await run([
		{ ...untimed, id: 'a', timestamp },
		{ ...untimed, timestamp, cumulative: true },
		{ ...untimed, id: 'c' },
		{ price_table: [] },
	]);
	expect(output.map(({ value, records }) => [value, records])).toEqual([
		[
			200,
			[
				{ id: 'a', value: 100, timestamp },
				{ value: 100, timestamp, is_sum: true },
			],
		],
		[100, [{ id: 'c', value: 100 }]],
	]);
	expect(output[1].timestamp >= now).toBe(true);
	const again = await run([output[0]]);
	expect([again.output[0].value, again.hints]).toEqual([200, []]);
});

describe('half a core, 2 GiB and one GPU for 18 seconds', () => {
	const amounts = {
		cpu_request_millicores: 0.5,
		memory_request_bytes: 2 ** 31,
		gpu_request_count: 1,
	};
	const event = (type, perSecond, given = amounts) => ({
		specversion: '1.0',
		id: '1',
		type,
		subject: 'cus_A',
		data: {
			duration_seconds: 18,
			...given,
			...Object.fromEntries(
				Object.entries(given).map(([name, n]) => [`${name}_per_second`, perSecond(n)]),
			),
		},
	});
	const kong = event('workload', (n) => n * 18);
	const openMeter = event('kubernetes', (n) => n / 18);
	const kubernetes = ['cpu_core_minutes', 'memory_gib_hours', 'gpu_minutes', 'pod_seconds'];
	const own = (valueField, divideBy) => ({
		quantities: { values: [{ name: 'own', valueField, divideBy }] },
	});

	test.each([kong, openMeter])(
		'are the same from the collector whose type is $type',
		async (item) => {
			const { output, hints } = await run([item], { options: { kubernetes } });
			expect([output.map(({ value }) => value), hints]).toEqual([['0.15', '0.01', '0.3', 18], []]);
		},
	);

	test('a pod that asks for no GPU is billed for none', async () => {
		const item = event('workload', (n) => n * 18, { cpu_request_millicores: 2 });
		expect(
			(await run([item], { options: { kubernetes } })).output.map(({ value }) => value),
		).toEqual(['0.6', 18]);
	});

	test('a rule that takes the field names at their word is warned of', async () => {
		const cpu = await run([kong], own('cpu_request_millicores_per_second', 60_000));
		expect(cpu.hints).toEqual([expect.stringContaining('a thousandth')]);
		const gpu = own('gpu_request_count_per_second', 60);
		expect((await run([openMeter], gpu)).hints).toEqual([expect.stringContaining('too little')]);
		expect((await run([kong], gpu)).hints).toEqual([]);
	});
});

describe('an item with no id and no time, among items with a time', () => {
	const timed = [record({ input_tokens: 100 }), record({ input_tokens: 50 })];
	const last = async (version, fields) => {
		const { output } = await runNode(new AggregateTokenUsage(), {
			items: [...timed, { ...untimed, ...fields }],
			parameters: { operation: 'normalize' },
			onError: 'continueRegularOutput',
			version,
		});
		return output.at(-1);
	};

	test('takes the present in version 1, as released, and is rejected in version 2', async () => {
		const fields = { input_tokens: 7, row_number: 4, prompt: 'Sum up this text for me' };
		expect(await last(1, fields)).toMatchObject({
			input_tokens: 7,
			warnings: [expect.stringContaining('present time')],
		});
		expect((await last(2, fields)).status).toBe('rejected');
	});

	test.each([[{ input_tokens: 150, output_tokens: 40 }], [{ notes: 'Total:' }]])(
		'is rejected in version 1 too where it is their sum: %j',
		async (fields) => expect((await last(1, fields)).status).toBe('rejected'),
	);
});
