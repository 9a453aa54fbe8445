import { ExecutionLifecycleHooks, WorkflowExecute } from 'n8n-core';
import { createRunExecutionData, NodeHelpers, Workflow } from 'n8n-workflow';
import { StripeRestrictedKeyApi } from '../../credentials/StripeRestrictedKeyApi.credentials';
import { TokenBillingLedgerApi } from '../../credentials/TokenBillingLedgerApi.credentials';

const credentialTypes = {
	stripeRestrictedKeyApi: new StripeRestrictedKeyApi(),
	tokenBillingLedgerApi: new TokenBillingLedgerApi(),
};

/** Stands for any built-in node: it gives the items that it was made with. */
const source = (items) => ({
	description: { name: 'source', version: 1, properties: [], inputs: ['main'], outputs: ['main'] },
	execute: async () => [items.map((item) => (item.json ? item : { json: item }))],
});

/** `credentials` holds the data of each, by type. */
const credentialsHelper = (credentials) => ({
	getDecrypted: async (_data, _details, type) => ({ ...credentials[type] }),
	getParentTypes: () => [],
	getCredentialsProperties: (type) => credentialTypes[type].properties,
	isCredentialUsableByNode: () => true,
	preAuthentication: async () => undefined,
	authenticate: (data, type, request) => credentialTypes[type].authenticate(data, request),
});

/**
 * Starts a chain of nodes in n8n's own engine. A step is `{ node, version, parameters, onError }`, where
 * `node` is an instance of a node class, or `{ name, items }`, which gives fixed items.
 * `credential` is Stripe's, and `ledger` the ledger's.
 */
export function startChain(
	steps,
	{ credential = undefined, ledger = undefined, timezone = 'UTC', executionId = '1' } = {},
) {
	const credentials = {
		...(credential && { stripeRestrictedKeyApi: credential }),
		...(ledger && { tokenBillingLedgerApi: ledger }),
	};
	const picked = Object.keys(credentials).map((type) => [type, { id: '1', name: 'Simulator' }]);
	const types = steps.map((step) => step.node ?? source(step.items));
	const nodes = steps.map((step, index) => {
		const { description } = types[index];
		const node = {
			id: String(index),
			name: step.name ?? `Step ${index}`,
			type: `${index}.${description.name}`,
			typeVersion: step.version ?? [description.version].flat().at(-1),
			position: [index * 200, 0],
			onError: step.onError,
			alwaysOutputData: step.items?.length === 0,
			credentials: picked.length > 0 ? Object.fromEntries(picked) : undefined,
		};
		const parameters = NodeHelpers.getNodeParameters(
			description.properties,
			step.parameters ?? {},
			true,
			false,
			node,
			description,
		);
		return { ...node, parameters };
	});
	const connections = Object.fromEntries(
		nodes
			.slice(1)
			.map(({ name }, index) => [
				nodes[index].name,
				{ main: [[{ node: name, type: 'main', index: 0 }]] },
			]),
	);
	const typeOf = (type) => types[parseInt(type)];
	const workflow = new Workflow({
		id: 'test',
		nodes,
		connections,
		active: false,
		nodeTypes: { getByName: typeOf, getByNameAndVersion: typeOf, getKnownTypes: () => ({}) },
		settings: { executionOrder: 'v1', timezone },
	});
	const additionalData = {
		executionId,
		currentNodeExecutionIndex: 0,
		credentialsHelper: credentialsHelper(credentials),
		hooks: new ExecutionLifecycleHooks('manual', '1', { id: 'test', nodes, connections }),
		instanceBaseUrl: 'http://127.0.0.1/',
		webhookWaitingBaseUrl: 'http://127.0.0.1/webhook-waiting',
		formWaitingBaseUrl: 'http://127.0.0.1/form-waiting',
		variables: {},
	};
	const data = createRunExecutionData({
		executionData: {
			nodeExecutionStack: [{ node: nodes[0], data: { main: [[{ json: {} }]] }, source: null }],
		},
	});
	const running = new WorkflowExecute(additionalData, 'manual', data).processRunExecutionData(
		workflow,
	);
	const result = running.then(({ data: { resultData } }) => {
		const task = resultData.runData[nodes.at(-1).name]?.[0];
		const outputs = task?.data?.main ?? [];
		const json = (index) => (outputs[index] ?? []).map((item) => item.json);
		return {
			/** The error that ended the run, if one did. */
			error: resultData.error,
			items: outputs[0] ?? [],
			output: json(0),
			/** The error output, or a node's own second output. */
			secondOutput: json(1),
			thirdOutput: json(2),
			hints: (task?.hints ?? []).map((hint) => hint.message),
		};
	});
	return { result, cancel: () => running.cancel() };
}

export const runChain = (steps, options = {}) => startChain(steps, options).result;

/** Runs one node on `items`. `earlier` maps the names of nodes before it to their rows. */
export const runNode = (
	node,
	{ items = [{}], version, parameters, onError, earlier = {}, ...options } = {},
) =>
	runChain(
		[
			...Object.entries(earlier).map(([name, rows]) => ({ name, items: rows })),
			{ items },
			{ node, version, parameters, onError },
		],
		options,
	);
