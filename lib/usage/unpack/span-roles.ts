import { isObject, type Json } from '../../collections';
import { attempt, BillingError } from '../../errors';
import { both, either, has, matches, not } from '../conditions';
import { readCounts, sumOf } from '../counts';
import { isId } from '../ids';
import { firstAt, textOf } from '../path';
import { usageOf } from '../shapes';
import { SHORT_ID } from '../shapes/openai';
import type { Shape } from '../shapes/shape';
import { attribute, SPAN_MODEL } from '../shapes/span-names';
import { openTelemetry, openTelemetryCacheBeside } from '../shapes/spans';
import type { Size } from '../spans/note';

export const shapeOfSpan = (span: Json): Shape =>
	openTelemetryCacheBeside.when?.(span) ? openTelemetryCacheBeside : openTelemetry;

const operationIs = (pattern: RegExp) => matches(attribute('gen_ai.operation.name'), pattern);
const isInternal = either(not(has('kind')), matches('kind', /^([01]|.*INTERNAL)$/i));

/** It stands above model calls in the sender's own process. Those have spans, perhaps in another export. */
export const isWrapper = either(
	both(operationIs(/^(invoke_agent|invoke_workflow|agent_step)$/), has('kind'), isInternal),
	matches(attribute('ai.operationId'), /^ai\.((generate|stream)(Text|Object)|embed(Many)?)$/),
	matches(attribute('openinference.span.kind'), /^(AGENT|CHAIN)$/),
	has(...attribute('gen_ai.aggregated_usage.input_tokens')),
	both(
		matches(attribute('traceloop.span.kind'), /^(workflow|agent|task)$/),
		not(operationIs(/^(chat|text_completion|embeddings)$/)),
	),
	both(
		isInternal,
		not(has(...SPAN_MODEL, ...attribute('gen_ai.operation.name'))),
		either(
			matches('name', /agent|workflow|chain|crew|graph/i),
			has(...attribute('agent_name', 'gen_ai.agent.name')),
		),
	),
);

/** Frameworks mark their own agents as clients too, but only a hosted one has an address. */
export const mayBeOwnAgent = both(
	operationIs(/^invoke_/),
	not(has(...attribute('server.address'))),
);

/** A model call inside a tool is not part of the call that asked for the tool. */
export const isTool = either(
	operationIs(/^execute_tool$/),
	has(...attribute('gen_ai.tool.name', 'ai.toolCall.name')),
	matches(attribute('openinference.span.kind', 'traceloop.span.kind'), /^tool$/i),
);

const FOREIGN_COUNT =
	/(usage|token_?count).*token|token_?count|(input|output|prompt|completion|total)[._]?tokens|tokens[._](in|out|prompt|completion|total)|usage_details|token_?usage/i;
const COUNTS_AS_JSON = /^\{.{0,2000}"(prompt|input|completion|output)_?tokens": ?[1-9]/i;
const NOT_A_COUNT = /max|budget|count_tokens|per_?(token|second)/i;

/** Counts in a dialect that is not known. The span is held, since leaving it out would lose them. */
export const hasForeignCounts = ({ attributes }: Json): boolean =>
	isObject(attributes) &&
	Object.entries(attributes).some(([name, value]) =>
		FOREIGN_COUNT.test(name)
			? !NOT_A_COUNT.test(name) && /^(\{.*)?[1-9]/.test(textOf(value))
			: /(metrics|usage)$/i.test(name) && COUNTS_AS_JSON.test(textOf(value)),
	);

/** Nothing where the counts cannot be read. */
export function sizeOf(span: Json): Size | undefined {
	const shape = shapeOfSpan(span);
	const counted = attempt(() => readCounts(shape, usageOf(span, shape) ?? {}, span));
	if (!counted || counted instanceof BillingError) return undefined;
	const output = counted.counts.output_tokens;
	return { input: sumOf(counted.counts) - output, output };
}

/** The provider's id of the reply. OpenInference has it only at the start of the reply's text. */
export function responseIdOf(span: Json): string | undefined {
	const id =
		textOf(firstAt(span, attribute('gen_ai.response.id', 'ai.response.id'))) ||
		/^\{\s*"id":\s*"((?:chatcmpl|msg|resp|gen)[\w-]{1,200})"/.exec(
			textOf(firstAt(span, attribute('output.value'))),
		)?.[1];
	return isId(id) && !SHORT_ID.test(id ?? '') ? id : undefined;
}
