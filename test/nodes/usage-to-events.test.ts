import { AggregateTokenUsage } from '../../nodes/AggregateTokenUsage/AggregateTokenUsage.node';
import { runNode } from '../support/engine';
import { atMinute, statuses, usePosting } from './create-meter-event/support';

const { simulator, run, runOnward } = usePosting();
const byRequest = { identifyBy: 'request' };
const log = (fields = {}) => ({
	id: 'req_1',
	stripe_customer_id: 'cus_A',
	model: 'gpt-4o',
	timestamp: atMinute(10),
	call_type: 'completion',
	prompt_tokens: 30,
	completion_tokens: 0,
	...fields,
});

test.each(['failure', 'failed'])('a request whose status is %s is not posted', async (status) => {
	expect(statuses(await run([log({ status })], byRequest))).toEqual(['skipped']);
	expect(simulator.requests).toEqual([]);
});

test('a result that failed is posted when it is fed back, under the same identifier', async () => {
	const credential = simulator.credential('rk_test_revoked');
	const failed = await runOnward([log()], byRequest, { credential });
	expect(statuses(failed)).toEqual(['failed']);
	const { output } = await run(failed.output, byRequest);
	expect(output).toMatchObject([
		{ status: 'sent', value: 30, identifier: failed.output[0].identifier },
	]);
});

test("a request's warnings and its mark as an estimate reach its result", async () => {
	const { output } = await run(
		[
			log({ total_tokens: 99 }),
			log({
				id: 'req_2',
				prompt_tokens: null,
				completion_tokens: null,
				tokenUsageEstimate: { promptTokens: 5 },
			}),
		],
		byRequest,
	);
	expect(output).toMatchObject([
		{ status: 'sent', warnings: [expect.stringContaining('own total is 99')] },
		{ status: 'sent', estimated: true },
	]);
});

test('a log without counts gives way to a later one of the same request', async () => {
	const items = [log({ prompt_tokens: 0 }), log(), log({ prompt_tokens: 0 })];
	const { output } = await runNode(new AggregateTokenUsage(), { items });
	expect(output).toMatchObject([{ token_type: 'input', value: 30 }]);
});

test('a total from a sheet keeps its time where only some headers have capitals', async () => {
	const row = {
		stripe_customer_id: 'cus_A',
		model: 'm',
		token_type: 'input',
		value: 5,
		Timestamp: atMinute(10),
	};
	expect((await run([row])).output).toMatchObject([{ status: 'sent', timestamp: atMinute(10) }]);
});
