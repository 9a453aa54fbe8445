import { isObject, type Json } from '../../collections';
import { attempt, BillingError } from '../../errors';
import { columnsOf, isBlank, normaliseKeys } from '../../tables';
import { MAX_NESTING, TooMuchInput } from '../limits';
import type { ReadOptions } from '../options';
import { readPlainRecord } from '../plain-record';
import { detectShape, shapeNamed, usageOf } from '../shapes';
import { record, total } from '../shapes/record';
import { hasTypedHeaders } from './table';
import { claudeLine, claudeResult, codexLine } from './agent-logs';
import { cloudEvent } from './cloud-event';
import {
	agentSteps,
	batchJobLine,
	batchResult,
	langChainMessage,
	langChainResult,
	records,
	rejection,
} from './envelopes';
import { heliconeResponse, kongPlugins, openRouterReply } from './gateway-logs';
import { isGzip } from './gzip';
import { openList } from './list';
import { n8nExecution } from './execution';
import { applyNote } from './notes';
import { otlpTraces } from './otlp';
import { type Context, type Envelope, isKnown, type Part, withDefaults } from './part';
import { quietDay, reportBucket } from './report';
import { streamEvents } from './stream-events';
import { openText } from './text';
import { webhookCall } from './webhook';

const ENVELOPES: Envelope[] = [
	webhookCall,
	cloudEvent,
	rejection,
	records,
	otlpTraces,
	streamEvents,
	claudeResult,
	claudeLine,
	codexLine,
	n8nExecution,
	reportBucket,
	quietDay,
	batchResult,
	batchJobLine,
	agentSteps,
	heliconeResponse,
	openRouterReply,
	kongPlugins,
	langChainMessage,
	langChainResult,
];

/** Where API pages, HTTP nodes and stream events put their content. */
const WRAPPER_KEYS = [
	'body',
	'data',
	'response',
	'result',
	'results',
	'items',
	'rows',
	'usage',
	'logs',
	'details',
	'text',
	'csv',
];

function identify(body: Json, context: Context): Part {
	const named = isBlank(context.shapeName) ? undefined : shapeNamed(context.shapeName);
	const shapeOf = (value: Json) => {
		if (named) return usageOf(value, named) && named;
		return detectShape({ ...context.defaults, ...value, ...context.overrides });
	};
	const shape = shapeOf(body);
	if (!hasTypedHeaders(body)) return { value: body, context, shape };
	// A row from a sheet has headers such as "Input Tokens". A provider's camelCase must stay.
	const row = normaliseKeys(body);
	const rowShape = shapeOf(row);
	const isRow = !shape || shape === record || shape === total || shape === rowShape;
	return isRow && rowShape
		? {
				value: row,
				context: { ...context, columns: columnsOf(Object.keys(body)) },
				shape: rowShape,
			}
		: { value: body, context, shape };
}

/** Gives the parts under the first wrapper key that holds usage, or else the body itself. */
function* unwrap(own: Part, body: Json, options: ReadOptions, depth: number): Generator<Part> {
	const context = withDefaults(own.context, body);
	for (const key of WRAPPER_KEYS) {
		if (isBlank(body[key])) continue;
		const inner = unpack({ value: body[key], context }, options, depth + 1);
		const waiting: Part[] = [];
		for (let next = inner.next(); !next.done; next = inner.next()) {
			waiting.push(next.value);
			if (!isKnown(next.value) && !isGzip(next.value.value))
				context.allowance.checkRejects(waiting.length);
			else {
				yield* waiting;
				return yield* inner;
			}
		}
	}
	yield own;
}

/** The parts one level down, or nothing where this is a single body. */
function open({ value, context }: Part, options: ReadOptions, depth: number): Part[] | undefined {
	if (depth > MAX_NESTING) {
		throw new BillingError(`The input is nested over ${MAX_NESTING} deep`, 'Send a flat list.');
	}
	if (typeof value === 'string' || ArrayBuffer.isView(value)) {
		return openText(value as string | Uint8Array, context);
	}
	if (Array.isArray(value)) return openList(value, context);
	if (!isObject(value)) return undefined;
	for (const envelope of ENVELOPES) {
		const parts = envelope(value, context, options);
		if (parts) return parts;
	}
	return undefined;
}

function plainPart({ value, context }: Part, { zone }: ReadOptions): Part | undefined {
	if (!isObject(value) || !('input_tokens' in value) || !isBlank(context.shapeName))
		return undefined;
	if (context.warnings?.length) return undefined;
	const plain = readPlainRecord({ ...context.defaults, ...value, ...context.overrides }, zone);
	return plain && { value, context, shape: record, plain };
}

/**
 * Opens text, lists and envelopes, down to single bodies. It gives them one at a time, so that input
 * beyond the allowance is refused before the rest is opened.
 */
export function* unpack(given: Part, options: ReadOptions, depth = 0): Generator<Part> {
	const part = applyNote(given);
	const ready = isKnown(part) || part.fault || isGzip(part.value) ? part : plainPart(part, options);
	if (ready) return yield ready;
	const { value, context } = part;
	const found = attempt(
		() => open(part, options, depth) ?? (isObject(value) ? identify(value, context) : part),
	);
	if (found instanceof TooMuchInput) throw found;
	if (found instanceof BillingError) return yield { ...part, fault: found };
	if (!Array.isArray(found)) {
		return found.shape || !isObject(value)
			? yield found
			: yield* unwrap(found, value, options, depth);
	}
	context.allowance.open(found.length);
	if (found.length === 0) yield { value: undefined, context };
	for (const inner of found) yield* unpack(inner, options, depth + 1);
}
