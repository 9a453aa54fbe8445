import { isObject, type Json } from '../../collections';
import { both, type Condition, has, matches } from '../conditions';
import { at, firstAt, textOf } from '../path';
import type { CountPaths, Shape } from './shape';

/** In versions 5 and 6, `usage` is the last step's alone. */
const COMMON = {
	zeroMayBeMissing: true,
	roots: ['totalUsage', 'usage', ''],
	id: 'response.id',
	model: ['response.modelId', 'model.modelId', 'modelId'],
	timestamp: 'response.timestamp',
	summed: (body: Json) =>
		has('totalUsage')(body) && at(body, 'totalUsage.inputTokens') !== at(body, 'usage.inputTokens'),
	failed: matches('finishReason', /^error$/),
};

const ANTHROPIC_WRITES = [
	'$.providerMetadata.anthropic.cacheCreationInputTokens',
	'$.providerMetadata.anthropic.usage.cache_creation_input_tokens',
	'$.providerMetadata.bedrock.usage.cacheWriteInputTokens',
];
const ONE_HOUR_WRITES = [
	'raw.cache_creation.ephemeral_1h_input_tokens',
	'$.providerMetadata.anthropic.usage.cache_creation.ephemeral_1h_input_tokens',
];

/** The SDK has no count of a medium, but passes on OpenAI's and Google's. */
function rawMedium(medium: string) {
	const google = (list: string) =>
		`raw.${list}TokensDetails[modality=${medium.toUpperCase()}].tokenCount`;
	return {
		input: [`raw.prompt_tokens_details.${medium}_tokens`, google('prompt')],
		cache: google('cache'),
		output: [`raw.completion_tokens_details.${medium}_tokens`, google('candidates')],
	};
}

export const vercelAi6: Shape = {
	...COMMON,
	name: 'vercel-ai-6',
	label: 'Vercel AI SDK 6 and Later',
	marks: 'inputTokenDetails',
	// The provider's own usage repeats these counts, apart from what has a price of its own.
	ignored: /^reasoningTokens$|^raw\.(?!.*(_requests|_calls)$)|^raw\..*web_search/,
	counts: {
		input: 'inputTokens',
		output: 'outputTokens',
		inside: {
			cache: ['inputTokenDetails.cacheReadTokens', 'raw.prompt_cache_hit_tokens'],
			cacheWrite: 'inputTokenDetails.cacheWriteTokens',
		},
		reasoning: 'outputTokenDetails.reasoningTokens',
		total: 'totalTokens',
		cacheWrite1h: ONE_HOUR_WRITES,
		audio: rawMedium('audio'),
		image: rawMedium('image'),
	},
};

/** Mastra has the names of version 5, but its input includes the cache for every provider. */
export const mastra: Shape = {
	...COMMON,
	name: 'mastra',
	label: 'Mastra',
	marks: 'cacheCreationInputTokens',
	when: has('totalUsage.cachedInputTokens', 'usage.cachedInputTokens', 'cachedInputTokens'),
	ignored: /^raw\./,
	counts: {
		input: 'inputTokens',
		output: 'outputTokens',
		inside: { cache: 'cachedInputTokens', cacheWrite: 'cacheCreationInputTokens' },
		reasoning: 'reasoningTokens',
		total: 'totalTokens',
		cacheWrite1h: ONE_HOUR_WRITES,
	},
};

/** The provider that the body names, or else its model. A gateway passes the provider's on. */
function providerOf(body: Json): string {
	const metadata = at(body, 'providerMetadata');
	const named = [
		textOf(firstAt(body, ['provider', 'model.provider'])),
		...(isObject(metadata) ? Object.keys(metadata) : []),
	].find((name) => name && name !== 'gateway');
	if (named) return named;
	const model = [...COMMON.model, 'model'].map((path) => textOf(at(body, path))).join(' ');
	return /claude|amazon|gemini|gpt|\bo\d|grok|deepseek|stral/i.exec(model)?.[0] ?? '';
}

const providerIs =
	(pattern: RegExp): Condition =>
	(body) =>
		pattern.test(providerOf(body));

const V5_COUNTS: CountPaths = {
	input: 'inputTokens',
	output: 'outputTokens',
	inside: { cache: 'cachedInputTokens' },
	reasoning: 'reasoningTokens',
	total: 'totalTokens',
};

const under = (field: string) => COMMON.roots.map((root) => (root ? `${root}.${field}` : field));

/** Without one of these it cannot be told from a Bedrock reply, and is read the same. */
const isVersion5 = has(
	...['cachedInputTokens', 'reasoningTokens'].flatMap(under),
	...['totalUsage', 'providerMetadata', 'response.modelId', 'finishReason'],
);

export const vercelAi5: Shape = {
	...COMMON,
	name: 'vercel-ai-5',
	label: 'Vercel AI SDK 5',
	when: isVersion5,
	counts: V5_COUNTS,
	refusal: {
		when: both(providerIs(/^$/), matches(under('cachedInputTokens'), /^[1-9]/)),
		message: 'provider is empty, and it decides whether inputTokens includes cachedInputTokens',
		fix: 'Add a provider field such as "anthropic" or "openai".',
	},
};

const fromProvider = (pattern: RegExp) => ({
	...COMMON,
	when: both(isVersion5, providerIs(pattern)),
});

/** Only the model names the provider, in a gateway's way, and the cache would fit inside the input. */
function mayBeThroughOpenRouter(body: Json): boolean {
	const count = (field: string) => Number(firstAt(body, under(field)));
	return (
		!has('provider', 'model.provider', 'providerMetadata')(body) &&
		matches([...COMMON.model, 'model'], /^anthropic\//)(body) &&
		count('cachedInputTokens') > 0 &&
		count('cachedInputTokens') <= count('inputTokens')
	);
}

export const vercelAi5Anthropic: Shape = {
	...fromProvider(/anthropic|bedrock|claude|amazon/i),
	name: 'vercel-ai-5-anthropic',
	label: 'Vercel AI SDK 5 With Anthropic or Bedrock',
	ignored: /^(reasoning|total)Tokens$/,
	doubts: [
		{
			when: mayBeThroughOpenRouter,
			warning:
				'cachedInputTokens was billed beside inputTokens, as Anthropic counts it. If a gateway such as OpenRouter served the request, add provider: "openrouter".',
		},
	],
	// Its total leaves the cache out, so there is nothing to check against.
	counts: {
		input: 'inputTokens',
		output: 'outputTokens',
		beside: { cache: 'cachedInputTokens', cacheWrite: ANTHROPIC_WRITES },
		cacheWrite1h: ONE_HOUR_WRITES,
	},
};

export const vercelAi5Google: Shape = {
	...fromProvider(/google|vertex|gemini/i),
	name: 'vercel-ai-5-google',
	label: 'Vercel AI SDK 5 With Google',
	counts: V5_COUNTS,
	reasoningBeside: true,
};

export const vercelAi4: Shape = {
	...COMMON,
	name: 'vercel-ai-4',
	label: 'Vercel AI SDK 4',
	counts: {
		input: 'promptTokens',
		output: 'completionTokens',
		inside: {
			// Mistral's and OpenRouter's own SDKs use these camelCase names too.
			cache: ['$.providerMetadata.openai.cachedPromptTokens', 'promptTokensDetails.cachedTokens'],
			cacheWrite: 'promptTokensDetails.cacheWriteTokens',
		},
		beside: {
			cache: [
				'$.providerMetadata.anthropic.cacheReadInputTokens',
				'$.providerMetadata.bedrock.usage.cacheReadInputTokens',
			],
			cacheWrite: ANTHROPIC_WRITES,
		},
		total: 'totalTokens',
	},
	totalMayOmitCache: true,
	timestamp: ['response.timestamp', 'created'],
};
