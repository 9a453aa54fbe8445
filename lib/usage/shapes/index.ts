import { groupBy, isObject, type Json } from '../../collections';
import { badField } from '../../errors';
import { at, entriesOf, firstAt, listOf, opened, type Paths, stepsOf } from '../path';
import { claudeAgent, codex, pydanticAi } from './agents';
import { anthropicExport, anthropicMessages, anthropicUsage } from './anthropic';
import { langChain, langChainUsage, langfuse, n8nChatModel } from './frameworks';
import { cloudflare, helicone, kong } from './gateways';
import { liteLlm, liteLlmOllama } from './litellm';
import {
	ollamaChat,
	openAiChat,
	openAiEmbeddings,
	openAiImages,
	openAiResponses,
	openAiUsage,
	xaiChat,
} from './openai';
import { openRouterDay, openRouterExport, openRouterGeneration } from './openrouter';
import { bedrock, cohere, gemini, geminiInteractions, ollama } from './providers';
import { record, total } from './record';
import type { Shape } from './shape';
import { openTelemetry, openTelemetryCacheBeside } from './spans';
import {
	mastra,
	vercelAi4,
	vercelAi5,
	vercelAi5Anthropic,
	vercelAi5Google,
	vercelAi6,
} from './vercel-ai';

/** Any other usage object that counts `input_tokens` and `output_tokens`. */
const nestedRecord: Shape = {
	...record,
	name: 'nested-record',
	label: 'Usage Record Under "usage"',
	roots: ['usage'],
	omitsZeros: false,
};

/** The first that fits is used, so a shape stands before those whose fields it shares. */
export const SHAPES: readonly Shape[] = [
	total,
	openAiUsage,
	anthropicUsage,
	anthropicExport,
	openRouterDay,
	langfuse,
	liteLlmOllama,
	liteLlm,
	cohere,
	cloudflare,
	langChain,
	langChainUsage,
	openAiImages,
	openAiResponses,
	openAiEmbeddings,
	xaiChat,
	ollamaChat,
	openAiChat,
	anthropicMessages,
	pydanticAi,
	codex,
	record,
	nestedRecord,
	gemini,
	geminiInteractions,
	vercelAi6,
	mastra,
	claudeAgent,
	vercelAi5Anthropic,
	vercelAi5Google,
	vercelAi5,
	bedrock,
	vercelAi4,
	ollama,
	openRouterGeneration,
	openRouterExport,
	helicone,
	kong,
	openTelemetryCacheBeside,
	openTelemetry,
	n8nChatModel,
];

function rootWith(body: Json, { roots }: Shape, ...marks: Array<Paths | undefined>) {
	for (const path of roots) {
		const root = path ? opened(at(body, path)) : body;
		if (isObject(root) && marks.some((mark) => firstAt(root, mark) !== undefined)) return root;
	}
	return undefined;
}

/** The object in `body` that holds the counts. */
export const usageOf = (body: Json, shape: Shape): Json | undefined =>
	rootWith(body, shape, shape.counts.input, shape.counts.output, shape.marks);

/** Whether the counts are fields of the body itself, as in a table's row. */
export const isFlat = (body: Json, shape: Shape): boolean => usageOf(body, shape) === body;

function fits(body: Json, shape: Shape): boolean {
	const usage = shape.marks ? rootWith(body, shape, shape.marks) : usageOf(body, shape);
	return usage !== undefined && (shape.when?.(body) ?? true);
}

/** The body's own keys under which a shape's counts can be, so that most shapes need not be tried. */
function keysInto({ roots, marks, counts }: Shape): Set<string> {
	const atBody = marks ? listOf(marks) : [...listOf(counts.input), ...listOf(counts.output)];
	return entriesOf(roots.flatMap((root) => root || atBody));
}

const SHAPES_BY_KEY = groupBy(
	SHAPES.flatMap((shape) => [...keysInto(shape)].map((key) => ({ key, shape }))),
	({ key }) => key,
);

export function detectShape(body: Json): Shape | undefined {
	const likely = new Set<Shape>();
	for (const key in body) for (const { shape } of SHAPES_BY_KEY.get(key) ?? []) likely.add(shape);
	return (
		SHAPES.find((shape) => likely.has(shape) && fits(body, shape)) ??
		SHAPES.find((shape) => shape.evenWithoutCounts?.(body))
	);
}

/** APIs that answer in another's shape. */
const ALIASES = new Map([
	...['mistral', 'deepseek', 'groq', 'openrouter'].map((name) => [name, openAiChat] as const),
	...['xai-responses', 'openrouter-responses'].map((name) => [name, openAiResponses] as const),
]);

export function shapeNamed(name: unknown): Shape {
	const shape = SHAPES.find((known) => known.name === name) ?? ALIASES.get(name as string);
	if (shape) return shape;
	const names = SHAPES.map((known) => known.name).sort();
	throw badField('shape', name, 'is unknown', `Leave it out, or use one of ${names.join(', ')}.`);
}

const pathsIn = (value: unknown): string[] =>
	typeof value === 'string' ? value.split(' + ') : Object.values(value ?? {}).flatMap(pathsIn);

/** Every key on a path to one of the given parts of a shape. */
export const keysOf = (...parts: unknown[]): Set<string> =>
	new Set(pathsIn(parts).flatMap((path) => stepsOf(path).map(({ key }) => key)));
