import { isObject, type Json } from '../../collections';
import { both, type Condition, either, has, isFalse, isTrue, matches, not } from '../conditions';
import { at, objectsAt, type Paths } from '../path';
import { anthropicMessages } from '../shapes/anthropic';
import { langChain } from '../shapes/frameworks';
import { isFromOllama, openAiChat, openAiResponses } from '../shapes/openai';
import { bedrock, cohere, gemini, geminiInteractions, ollama } from '../shapes/providers';
import type { Shape } from '../shapes/shape';

/** How one API streams. Its counts are cumulative, so a later chunk's overwrite an earlier one's. */
export interface Dialect {
	/** Of the reply that the chunks add up to. */
	shape: Shape;
	isChunk: Condition;
	/** Chunks that look like whole replies, and count as chunks only in what is known to be a stream. */
	mayBeChunk?: Condition;
	/** What the chunks of one reply share. */
	id?: Paths;
	starts?: Condition;
	/** The answer is complete, although a chunk with usage may follow. */
	finishes?: Condition;
	/** Nothing follows. */
	closes?: Condition;
	/** The part of the reply that a chunk holds. By default, the chunk itself. */
	reply?: (chunk: Json) => unknown;
	/** Until a chunk like this comes, the output count is only a placeholder. */
	settles?: Condition;
	/** The counts under this field are not cumulative, and are added up. */
	adds?: string;
	/** The parts of a chunk that hold generated text. */
	generated: (chunk: Json) => unknown;
}

const typeIs = (pattern: RegExp) => matches('type', pattern);

const isWholeChat = either(has('choices.0.message'), matches('object', /^chat\.completion$/));
const isUsageChunk: Condition = ({ choices, usage }) =>
	Array.isArray(choices) && choices.length === 0 && isObject(usage);

export const DIALECTS: readonly Dialect[] = [
	{
		shape: langChain,
		isChunk: matches(['id.2', 'id.3', 'type'], /^AIMessageChunk$/),
		id: ['kwargs.id', 'id'],
		reply: (chunk) => chunk.kwargs ?? chunk,
		adds: 'usage_metadata',
		generated: (chunk) => at(chunk, 'kwargs.content') ?? chunk.content,
	},
	{
		shape: openAiChat,
		isChunk: either(
			matches('object', /\.chunk$/),
			both(matches('object', /^text_completion$/), not(has('usage'))),
			both(either(has('choices.0.delta'), isUsageChunk), not(isWholeChat)),
		),
		mayBeChunk: both(has('choices', 'usage.prompt_tokens'), not(isWholeChat)),
		id: 'id',
		finishes: both(has('usage', 'x_groq.usage'), not(has('choices.0.delta.content'))),
		// Ollama's next reply may well have the same id.
		closes: both(has('usage'), isFromOllama),
		generated: (chunk) => objectsAt(chunk, 'choices').map(({ delta, text }) => delta ?? text),
	},
	{
		shape: openAiResponses,
		isChunk: typeIs(/^response\./),
		starts: typeIs(/^response\.created$/),
		closes: typeIs(/^response\.(completed|incomplete|failed|done)$/),
		reply: ({ response }) => response,
		generated: (chunk) => (typeIs(/audio\.delta$/)(chunk) ? undefined : chunk.delta),
	},
	{
		shape: anthropicMessages,
		isChunk: typeIs(/^(message|content_block)_(start|delta|stop)$/),
		starts: typeIs(/^message_start$/),
		closes: typeIs(/^message_stop$/),
		// A fallback model announces itself in a content block.
		reply: (chunk) =>
			chunk.message ?? {
				usage: chunk.usage,
				stop_reason: at(chunk, 'delta.stop_reason'),
				model: at(chunk, 'content_block.to.model'),
			},
		settles: has('usage.output_tokens'),
		generated: ({ delta }) => delta,
	},
	{
		shape: gemini,
		isChunk: either(
			has('responseId'),
			both(has('response_id'), has('model_version')),
			both(has('candidates'), not(has('stripe_customer_id', 'id'))),
		),
		mayBeChunk: has('usageMetadata', 'candidates'),
		id: ['id', 'responseId', 'response_id'],
		finishes: has('candidates.0.finishReason', 'candidates.0.finish_reason'),
		generated: ({ candidates }) => candidates,
	},
	{
		shape: geminiInteractions,
		isChunk: matches('event_type', /^(interaction|step)\./),
		starts: matches('event_type', /^interaction\.created$/),
		closes: matches('event_type', /^interaction\.completed$/),
		reply: ({ interaction }) => interaction,
		generated: ({ delta }) => delta,
	},
	{
		shape: bedrock,
		isChunk: has(
			...['messageStart', 'messageStop', 'metadata.usage.inputTokens'],
			...['contentBlockStart', 'contentBlockDelta', 'contentBlockStop'],
		),
		starts: has('messageStart'),
		closes: has('metadata.usage'),
		reply: ({ metadata }) => metadata,
		generated: ({ contentBlockDelta }) => contentBlockDelta,
	},
	{
		shape: cohere,
		isChunk: either(
			typeIs(/^(message|content|tool-call|tool-plan|citation)-(start|delta|end)$/),
			matches('event_type', /^(stream-start|text-generation|stream-end)$/),
		),
		starts: matches(['type', 'event_type'], /^(message|stream)-start$/),
		closes: matches(['type', 'event_type'], /^(message|stream)-end$/),
		reply: ({ response, delta }) => response ?? delta,
		generated: ({ delta, text }) => delta ?? text,
	},
	{
		shape: ollama,
		isChunk: both(has('model'), either(isTrue('done'), isFalse('done'))),
		closes: isTrue('done'),
		generated: ({ message, response, thinking }) => [thinking, message ?? response],
	},
];
