import { AggregateTokenUsage } from '../../../nodes/AggregateTokenUsage/AggregateTokenUsage.node';
import { runNode } from '../../support/engine';
import { withReferenceData } from '../../support/reference-data';

async function normalize({ items, file, body, parameters }) {
	const { output } = await runNode(new AggregateTokenUsage(), {
		items: items ?? [{ data: file ?? body }],
		parameters: { operation: 'normalize', ...parameters },
		onError: 'continueRegularOutput',
	});
	return output;
}

const warned = (text) => ({ warnings: expect.arrayContaining([expect.stringContaining(text)]) });

/** For the cases whose right value is given in words, or whose rule is the user's to change. */
const IN_WORDS = {
	'k8s-documented-cpu-rule': [warned('a thousandth'), { value: expect.stringMatching(/^0\.3333/) }],
	'k8s-preset-documented-rules': [warned('a thousandth'), warned('too little')],
	'k8s-preset-default': [{ model: 'pod_seconds', value: '15' }],
	'otlp-protobuf': [{ input_tokens: 10, output_tokens: 5 }],
	'xlsx-untimed-sum-row': [{ id: 'a' }, { status: 'rejected' }],
	'xlsx-empty-or-error-cell': [{ id: 'a' }, warned('input_tokens is empty')],
	'litellm-ndjson': [{ id: 'a' }, { id: 'b' }],
};

withReferenceData('misread-inputs.json', (text) => {
	const { cases } = JSON.parse(text);

	test.each(cases.filter(({ expected }) => !expected.cost))('$id is read', async (given) => {
		expect(await normalize(given)).toMatchObject(IN_WORDS[given.id] ?? [given.expected].flat());
	});
});
