import { isObject, type Json } from '../../collections';
import { BillingError } from '../../errors';
import { has } from '../conditions';
import { joinId } from '../ids';
import { at, firstAt, objectsAt, textOf } from '../path';
import { n8nChatModel } from '../shapes/frameworks';
import { type Context, type Envelope, forMember, type Part, withDefaults } from './part';

const MODEL = [
	'model',
	'model_name',
	'modelName',
	'model_id',
	'deployment_name',
	'azure_open_ai_api_deployment_name',
].map((key) => `inputOverride.ai_languageModel.0.0.json.options.${key}`);
const REPLY = 'data.ai_languageModel.0.0.json';

/** Some chat models log no options. The node's own parameter then names the model. */
function modelParameter(execution: Json, nodeName: string): string | undefined {
	const node = objectsAt(execution, 'workflowData.nodes').find(({ name }) => name === nodeName);
	return ['model.value', 'model', 'modelName']
		.map((path) => textOf(at(node, `parameters.${path}`)))
		.find((name) => name && !name.startsWith('='));
}

function modelCall(
	execution: Json,
	nodeName: string,
	run: Json,
	index: number,
	context: Context,
): Part {
	const { tokenUsage, tokenUsageEstimate } = Object(at(run, REPLY)) as Json;
	// A retry repeats the calls that were made before the failure, with their first start times.
	const source = textOf(firstAt(execution, ['retryOf', 'id']));
	const place = [nodeName, String(index), textOf(run.startTime)];
	const value = {
		id: source ? joinId(['n8n', source, ...place]) : undefined,
		model: firstAt(run, MODEL) ?? modelParameter(execution, nodeName),
		timestamp: run.startTime,
		tokenUsage,
		tokenUsageEstimate,
	};
	const counts = Object.values(Object(tokenUsage ?? tokenUsageEstimate));
	const isNoise = counts.length > 0 && counts.every((count) => !count);
	const leftOut = isNoise || (counts.length === 0 && has('error')(run));
	return { value, shape: n8nChatModel, leftOut, context: forMember(context, joinId(place)) };
}

const isModelCall = has('data.ai_languageModel', 'inputOverride.ai_languageModel');

/** An execution as the n8n node or n8n's API gives it. Every turn of a tool loop is a run of the model's node. */
export const n8nExecution: Envelope = (execution, context) => {
	const runData = firstAt(execution, ['data.resultData.runData', 'resultData.runData', 'runData']);
	if (!isObject(runData)) return undefined;
	const inner = withDefaults(withDefaults(context, Object(execution.customData)), {
		...execution,
		id: undefined,
	});
	const calls = Object.entries(runData).flatMap(([nodeName, runs]) =>
		(Array.isArray(runs) ? runs : []).flatMap((run, index) =>
			isObject(run) && isModelCall(run) ? modelCall(execution, nodeName, run, index, inner) : [],
		),
	);
	if (calls.length > 0) return calls;
	const fault = new BillingError(
		'Usage missing: no chat model ran in this execution',
		'Give the execution in which the agent ran. A sub-workflow has an execution of its own.',
	);
	return [{ value: { id: execution.id }, context: inner, fault }];
};
