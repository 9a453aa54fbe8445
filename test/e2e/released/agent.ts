import { Canvas } from '../../../dev/workflows/builder';
import { builtIn, manualTrigger } from '../../../dev/workflows/nodes';
import { startModelServer } from '../support/model-server';

/** Starts a model server, and adds the credentials that an agent and its billing need. */
export async function prepareAgent(stack) {
	const { api } = stack.n8n;
	// Three calls outlast the billing workflow's first look, so that it has to wait.
	const model = await startModelServer(500);
	const key = { label: 'Billing', expiresAt: null, scopes: ['execution:read'] };
	const { rawApiKey: apiKey } = await api.call('POST', '/api-keys', key);
	await stack.addCredential('n8nApi', 'This n8n', { apiKey, baseUrl: `${stack.n8n.url}/api/v1` });
	await stack.addCredential('openAiApi', 'Model server', { apiKey: 'none', url: model.url });
	return model;
}

const langChain = (type, typeVersion, parameters) => ({
	type: `@n8n/n8n-nodes-langchain.${type}`,
	typeVersion,
	parameters,
});

export const callBilling = (billAgentRun, execution_id) =>
	builtIn('executeWorkflow', 1.2, {
		workflowId: { __rl: true, mode: 'id', value: billAgentRun },
		workflowInputs: {
			mappingMode: 'defineBelow',
			value: { execution_id, stripe_customer_id: 'cus_0' },
			schema: ['execution_id', 'stripe_customer_id'].map((id) => ({
				id,
				displayName: id,
				type: 'string',
				display: true,
			})),
		},
		options: { waitForSubWorkflow: false },
	});

export const agent = (billAgentRun, text, responsesApiEnabled = false) =>
	new Canvas('Agent')
		.row([0, 1], {
			Start: manualTrigger(),
			Agent: langChain('agent', 3.1, { promptType: 'define', text, options: {} }),
		})
		.add('Bill', [1, 0], callBilling(billAgentRun, '={{ $execution.id }}'))
		.add(
			'Model',
			[1, 2],
			langChain('lmChatOpenAi', 1.3, {
				model: { __rl: true, mode: 'id', value: 'small' },
				responsesApiEnabled,
				options: {},
			}),
		)
		.add('Calculator', [2, 2], langChain('toolCalculator', 1, {}))
		.chain('Start', 'Bill')
		.connect('Model', 'Agent', { type: 'ai_languageModel' })
		.connect('Calculator', 'Agent', { type: 'ai_tool' });
