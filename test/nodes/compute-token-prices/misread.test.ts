import Decimal from 'decimal.js';
import { withReferenceData } from '../../support/reference-data';
import { run } from './support';

/** The cases that are about prices. The others are about reading usage. */
const PRICED = [
	'tier-priority',
	'anthropic-fast',
	'web-search',
	'gemini-image-output',
	'direct-anthropic-takes-bedrock-row',
	'fine-tune',
	'openrouter-dated-slug-anthropic-row',
	'openrouter-reported-cost',
	'litellm-batch-row',
	'price-change',
];
const HELD = ['bedrock-us-on-anthropic-row', 'dearer-snapshot'];

withReferenceData('misread-inputs.json', (text) => {
	const cases = Object.values(JSON.parse(text)).flat();
	const priced = async (id, version) => {
		const { items, catalogue_models, expected } = cases.find((one) => one.id === id);
		const parameters = {
			operation: 'priceUsage',
			source: 'catalogue',
			catalogueModels: catalogue_models,
		};
		return {
			expected,
			...(await run(parameters, items, { version, onError: 'continueErrorOutput' })),
		};
	};

	describe.each([1, 2])('version %s', (version) => {
		test.each(PRICED)('%s has its right cost', async (id) => {
			const { output, expected } = await priced(id, version);
			expect(Decimal.sum(0, ...output.map(({ cost }) => cost)).toFixed()).toBe(expected.cost);
		});

		test.each(HELD)('%s is held, and the row to add is named', async (id) => {
			const { output, secondOutput } = await priced(id, version);
			expect(output).toEqual([]);
			expect(JSON.stringify(secondOutput)).toContain('Add the catalogue model');
		});
	});
});
