import { Billing } from '../n8n/billing';
import { Stack } from '../n8n/stack';
import { type Benchmark, median } from './harness';
import { Load, startStripe } from './load';

const WARM_UP_CALLS = 30;
const CALLS = 150;
const MAX_RATIO = 1.25;
const OLD_PATH = 'old-usage';

/** One record to a call and one call at a time, to both intakes in turn in one n8n. */
export const intake: Benchmark = async () => {
	const simulator = await startStripe();
	const stack = await Stack.start(simulator.credential());
	try {
		const parameters = { 'Receive usage': { path: `token-billing/${OLD_PATH}` } };
		await stack.publish('0.1/usage-intake', { parameters });
		await Billing.publish(stack);
		const times = new Map([OLD_PATH, 'usage'].map((path) => [path, [] as number[]]));
		for (const body of new Load().records(WARM_UP_CALLS + CALLS)) {
			for (const [path, own] of times) {
				const started = performance.now();
				const reply = await (await stack.webhook(path, { body })).text();
				own.push(performance.now() - started);
				if (!reply.includes('"accepted":1')) throw new Error(`${path} answered ${reply}`);
				// Release 0.1 answers before its execution ends, and that must not fall to the next call.
				await stack.n8n.api.executions();
			}
		}
		const [old = NaN, own = NaN] = [...times.values()].map((all) =>
			median(all.slice(WARM_UP_CALLS)),
		);
		return [
			{
				name: `One record through the intake, median of ${CALLS}`,
				baseline: `${Math.round(old)} ms`,
				value: `${Math.round(own)} ms, ${(own / old).toFixed(2)} times`,
				target: { text: `at most ${MAX_RATIO} times`, holds: own <= MAX_RATIO * old },
			},
		];
	} finally {
		await stack.n8n.stop();
		await simulator.stop();
	}
};
