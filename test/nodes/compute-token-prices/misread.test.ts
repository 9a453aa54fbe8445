import Decimal from 'decimal.js';
import { AggregateTokenUsage } from '../../../nodes/AggregateTokenUsage/AggregateTokenUsage.node';
import { runNode } from '../../support/engine';
import { withReferenceData } from '../../support/reference-data';
import { run } from './support';

/** Their right cost needs a row that is not picked. */
const HELD = ['bedrock-us-on-anthropic-row', 'dearer-snapshot'];

async function priced({ items, catalogue_models: catalogueModels }, version) {
	const { output } = await runNode(new AggregateTokenUsage(), {
		items,
		parameters: { operation: 'normalize' },
	});
	const parameters = { operation: 'priceUsage', source: 'catalogue', catalogueModels };
	return await run(parameters, output, { version, onError: 'continueRegularOutput' });
}

withReferenceData('misread-inputs.json', (text) => {
	const cases = JSON.parse(text).cases.filter(({ expected }) => expected.cost);

	describe.each([1, 2])('version %s', (version) => {
		test.each(cases.filter(({ id }) => !HELD.includes(id)))('$id has its cost', async (given) => {
			const { output } = await priced(given, version);
			expect(Decimal.sum(0, ...output.map(({ cost }) => cost)).toFixed()).toBe(given.expected.cost);
		});

		test.each(cases.filter(({ id }) => HELD.includes(id)))('$id is held', async (given) => {
			expect((await priced(given, version)).output).toMatchObject([
				{ status: 'rejected', reason: expect.stringContaining('Add the catalogue model') },
			]);
		});
	});
});
