import { startN8n } from '../n8n/instance';
import { builtIn, ours } from '../workflows/nodes';
import { type Benchmark, median, seconds, timeWorkflow, workflowAround } from './harness';

const ROUNDS = 9;
const MAX_RATIO = 1.25;

/** 100,000 records of 1,000 customers, of which one in a hundred repeats an id. */
const RECORDS = `return Array.from({ length: 100000 }, (_, n) => ({ json: {
	id: 'req_' + (n % 100 === 99 ? n - 1 : n),
	stripe_customer_id: 'cus_' + (n % 1000),
	model: Math.floor(n / 1000) % 2 ? 'small' : 'large',
	timestamp: new Date(Date.UTC(2026, 0, 5, 9) + n * 30).toISOString(),
	input_tokens: 100 + (n % 900),
	output_tokens: 10 + (n % 90),
} }));`;

const SUMMARIZE = builtIn('summarize', 1.1, {
	fieldsToSummarize: {
		values: ['input_tokens', 'output_tokens'].map((field) => ({ aggregation: 'sum', field })),
	},
	fieldsToSplitBy: 'stripe_customer_id, model',
	options: {},
});

/** Aggregate Token Usage beside Summarize, which checks nothing and knows no hours or ids. */
export const totalling: Benchmark = async () => {
	const n8n = await startN8n();
	try {
		const subjects = [];
		for (const node of [SUMMARIZE, ours('aggregateTokenUsage', {}, 2)]) {
			const id = await n8n.api.addWorkflow(workflowAround(node, RECORDS));
			subjects.push({ id, workflowMs: [] as number[], nodeMs: 0 });
		}
		for (let round = 0; round < ROUNDS; round++) {
			for (const { id, workflowMs } of subjects) workflowMs.push(await timeWorkflow(n8n, id));
		}
		for (const subject of subjects) {
			const { data } = await n8n.api.run(subject.id);
			subject.nodeMs = data.resultData.runData.Subject?.[0]?.executionTime ?? NaN;
		}
		const [baseline = NaN, own = NaN] = subjects.map(({ workflowMs }) => median(workflowMs));
		const [baselineNode, ownNode] = subjects.map(({ nodeMs }) => `${nodeMs} ms in the node`);
		return [
			{ name: 'Total 100,000 records: Summarize', value: `${seconds(baseline)} (${baselineNode})` },
			{
				name: 'Total 100,000 records: Aggregate Token Usage',
				value: `${seconds(own)} (${ownNode}), ${(own / baseline).toFixed(2)} times`,
				target: { text: `at most ${MAX_RATIO} times`, holds: own <= MAX_RATIO * baseline },
			},
		];
	} finally {
		await n8n.stop();
	}
};
