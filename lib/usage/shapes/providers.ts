import { both, has, isTrue, matches, not } from '../conditions';
import { type Shape, USAGE_OR_FLAT } from './shape';

/** Google's REST API writes camelCase, and its Python SDK writes snake_case. */
const bothCases = (...paths: string[]) =>
	paths.flatMap((path) => [path, path.replace(/(?<=[a-z])[A-Z]/g, (c) => `_${c.toLowerCase()}`)]);

const inLists = (modality: string, ...lists: string[]) =>
	bothCases(...lists.map((list) => `${list}[modality=${modality}].tokenCount`));

const geminiMedium = (modality: string) => ({
	input: inLists(modality, 'promptTokensDetails', 'promptTokenDetails'),
	cache: inLists(modality, 'cacheTokensDetails'),
	output: inLists(modality, 'candidatesTokensDetails', 'responseTokensDetails'),
});

export const gemini: Shape = {
	name: 'gemini',
	label: 'Gemini',
	roots: [...bothCases('usageMetadata'), ''],
	// Llama's own reply on Bedrock has a `prompt_token_count` too.
	when: not(has('generation_token_count')),
	counts: {
		input: bothCases('promptTokenCount'),
		output: bothCases('candidatesTokenCount', 'responseTokenCount'),
		inside: { cache: bothCases('cachedContentTokenCount') },
		beside: {
			input: bothCases('toolUsePromptTokenCount'),
			output: bothCases('thoughtsTokenCount'),
		},
		total: bothCases('totalTokenCount'),
		audio: geminiMedium('AUDIO'),
		image: geminiMedium('IMAGE'),
		video: geminiMedium('VIDEO'),
	},
	id: bothCases('responseId'),
	model: bothCases('modelVersion'),
	timestamp: bothCases('createTime'),
	omitsZeros: true,
};

function interactionMedium(modality: string) {
	const on = (side: string) => `${side}_tokens_by_modality[modality=${modality}].tokens`;
	return { input: on('input'), cache: on('cached'), output: on('output') };
}

export const geminiInteractions: Shape = {
	name: 'gemini-interactions',
	label: 'Gemini Interactions',
	roots: ['usage'],
	counts: {
		input: 'total_input_tokens',
		output: 'total_output_tokens',
		inside: { cache: 'total_cached_tokens' },
		beside: { input: 'total_tool_use_tokens', output: 'total_thought_tokens' },
		total: 'total_tokens',
		audio: interactionMedium('audio'),
		image: interactionMedium('image'),
		video: interactionMedium('video'),
	},
	timestamp: 'created',
};

export const bedrock: Shape = {
	name: 'bedrock-converse',
	label: 'Amazon Bedrock Converse',
	roots: ['usage', 'metadata.usage', 'response_metadata.usage', ''],
	counts: {
		input: 'inputTokens',
		output: 'outputTokens',
		// The `…TokenCount` fields repeat the others, so they count only where those are absent.
		beside: {
			cache: ['cacheReadInputTokens', 'cacheReadInputTokenCount'],
			cacheWrite: ['cacheWriteInputTokens', 'cacheWriteInputTokenCount'],
		},
		cacheWrite1h: 'cacheDetails[ttl=1h].inputTokens',
		total: 'totalTokens',
	},
	totalMayOmitCache: true,
	id: ['$metadata.requestId', 'ResponseMetadata.RequestId'],
	model: ['trace.promptRouter.invokedModelId', 'modelId', 'response_metadata.model_name'],
};

/** Only billed units count. `tokens` and `cached_tokens` include text that Cohere does not bill. */
export const cohere: Shape = {
	name: 'cohere',
	label: 'Cohere',
	roots: [...USAGE_OR_FLAT, 'meta', 'delta.usage'],
	marks: bothCases('billedUnits'),
	counts: {
		input: bothCases('billedUnits.inputTokens'),
		output: bothCases('billedUnits.outputTokens'),
	},
	ignored: /^(cached_?tokens$|tokens\.)/i,
	id: ['response_id', 'generation_id'],
	failed: matches(['finish_reason', 'delta.finish_reason'], /^ERROR$/),
};

export const ollama: Shape = {
	name: 'ollama',
	label: 'Ollama',
	roots: [''],
	counts: { input: 'prompt_eval_count', output: 'eval_count' },
	timestamp: 'created_at',
	omitsZeros: true,
	// Loading a model is answered like a request, and uses no tokens.
	evenWithoutCounts: both(isTrue('done'), matches('done_reason', /^(un)?load$/)),
	failed: matches('done_reason', /^(un)?load$/),
};
