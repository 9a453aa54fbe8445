import { Canvas } from '../../builder';
import { builtIn, fieldOf, ifTrue, ledger } from '../../nodes';

const TRIGGER = 'When an agent runs';

const getExecution = builtIn('n8n', 1, {
	resource: 'execution',
	operation: 'get',
	executionId: fieldOf(TRIGGER, 'execution_id'),
	options: { activeWorkflows: true },
	requestOptions: {},
});

export const workflow = new Canvas('Bill an agent run', { saveDataSuccessExecution: 'none' })
	.row([0, 0], {
		[TRIGGER]: builtIn('executeWorkflowTrigger', 1.1, {
			workflowInputs: { values: [{ name: 'execution_id' }, { name: 'stripe_customer_id' }] },
		}),
	})
	.row([1.5, 0], {
		Wait: builtIn('wait', 1.1, { amount: '={{ Math.min(2 ** $runIndex, 3600) }}', unit: 'seconds' }),
		'Get execution': { ...getExecution, retryOnFail: true },
		'Has it ended?': ifTrue("={{ !['new', 'running', 'waiting'].includes($json.status) }}"),
	})
	.add('Record model calls', [4.75, 0], {
		...ledger('usage', 'record', {
			fields: { stripe_customer_id: fieldOf(TRIGGER, 'stripe_customer_id') },
			options: { billEstimates: false },
		}),
		retryOnFail: true,
	})
	.connect(TRIGGER, 'Wait')
	.connect('Has it ended?', 'Record model calls')
	.connect('Has it ended?', 'Wait', { output: 1 })
	.note(
		"## Call this from your agent\nPublish this workflow. In your own, add **Execute Sub-workflow** on a branch above the agent, with **Wait For Sub-Workflow Completion** off. Pass `{{ $execution.id }}` and the customer.",
		[-0.5, 0],
		[0.5, 0.3],
		{ color: 4, textHeight: 176 },
	)
	.note(
		"## Wait for the run to end\nn8n gives an execution's model calls once it has ended, if that workflow saves its executions. Pick an **n8n API** credential that may read them. In this workflow's settings, do not save successful executions: they hold the agent's prompts.",
		[1.5, 0],
		[3.5, 0.3],
		{ textHeight: 176 },
	)
	.note(
		'## Record each call once\nSwitch off **Use Responses API** in the OpenAI Chat Model. With it on, n8n logs only an estimate, which is held unless you turn on **Bill Estimates** here.',
		[4.5, 0],
		[5.25, 0.3],
		{ textHeight: 176 },
	)
	.toJSON();
