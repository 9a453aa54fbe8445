import { Canvas } from '../builder';
import { storeUsage } from '../ledger-nodes';
import { builtIn, fieldOf, ifTrue, once, ours, settings } from '../nodes';

const START = 'When an agent runs';

// A saved execution would keep a second copy of the agent's prompts. A failed one is kept, to retry.
export const workflow = new Canvas('Token billing: bill agent run', {
	saveDataSuccessExecution: 'none',
})
	.row([0, 0], {
		[START]: builtIn('executeWorkflowTrigger', 1.1, {
			workflowInputs: { values: [{ name: 'execution_id' }, { name: 'stripe_customer_id' }] },
		}),
		Settings: once(settings({ bill_estimates: false })),
	})
	.row([2.5, 0], {
		Wait: builtIn('wait', 1.1, { amount: '={{ Math.min(2 ** $runIndex, 3600) }}', unit: 'seconds' }),
		'Get execution': {
			...builtIn('n8n', 1, {
				resource: 'execution',
				operation: 'get',
				executionId: fieldOf(START, 'execution_id'),
				options: { activeWorkflows: true },
				requestOptions: {},
			}),
			retryOnFail: true,
		},
		'Has it ended?': ifTrue("={{ !['new', 'running', 'waiting'].includes($json.status) }}"),
	})
	.add('Read model calls', [6, 0], {
		...ours('aggregateTokenUsage', {
			operation: 'normalize',
			fields: { stripe_customer_id: fieldOf(START, 'stripe_customer_id') },
			options: { billEstimates: fieldOf('Settings', 'bill_estimates') },
		}),
		onError: 'continueRegularOutput',
		alwaysOutputData: true,
	})
	.chain('Settings', 'Wait')
	.chain('Has it ended?', 'Read model calls')
	.connect('Has it ended?', 'Wait', { output: 1 });

const end = storeUsage(workflow, [7, 0], 'Read model calls', 'Stored');

workflow
	.add('Stored', end, once(builtIn('noOp', 1)))
	.note(
		"## Call this from your agent's workflow\nPublish this workflow. In your own, add **Execute Sub-workflow** on a branch above the agent, with **Wait For Sub-Workflow Completion** off. Pass `{{ $execution.id }}` and the customer.",
		[0, 0],
		[1, 0.25],
		{ color: 4, textHeight: 208 },
	)
	.note(
		"## Wait for the run to end\nn8n gives an execution's model calls only once it has ended, and only if that workflow saves its executions. Pick an **n8n API** credential that may read executions. In this workflow's settings, do not save successful executions: they hold the agent's prompts.",
		[2.5, 0],
		[4.5, 0.25],
		{ textHeight: 208 },
	)
	.note(
		'## Store every model call\nEach turn of a tool loop becomes a usage record in `billing_inbox`, which the hourly workflow bills. Sending the same execution twice bills it once. What cannot be billed is stored as held.\n\n**Switch off Use Responses API in the OpenAI Chat Model.** With it on, n8n logs only an estimate, which is held unless `bill_estimates` is on.',
		[6, -0.5],
		[11, 0.25],
	);
