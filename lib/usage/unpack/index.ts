import { isObject, type Json } from '../../collections';
import { attempt, BillingError } from '../../errors';
import { isBlank, normaliseKeys } from '../../tables';
import { MAX_NESTING } from '../limits';
import type { ReadOptions } from '../options';
import { detectShape, shapeNamed, usageOf } from '../shapes';
import { record, total } from '../shapes/record';
import { hasTypedHeaders } from './table';
import { cloudEvent } from './cloud-event';
import {
	agentSteps,
	batchResult,
	langChainMessage,
	langChainResult,
	records,
	rejection,
} from './envelopes';
import { heliconeResponse, kongPlugins, openRouterReply } from './gateway-logs';
import { openList } from './list';
import { n8nExecution } from './execution';
import { otlpTraces } from './otlp';
import { type Context, type Envelope, isKnown, type Part, withDefaults } from './part';
import { reportBucket } from './report';
import { streamEvents } from './stream-events';
import { openText } from './text';
import { webhookCall } from './webhook';

const ENVELOPES: Envelope[] = [
	webhookCall,
	cloudEvent,
	rejection,
	records,
	streamEvents,
	otlpTraces,
	n8nExecution,
	reportBucket,
	batchResult,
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
		? { value: row, context, shape: rowShape }
		: { value: body, context, shape };
}

type Descend = (part: Part) => Part[];

function openObject(body: Json, context: Context, options: ReadOptions, descend: Descend): Part[] {
	for (const envelope of ENVELOPES) {
		const parts = envelope(body, context, options);
		if (parts) return parts.flatMap(descend);
	}
	const own = identify(body, context);
	if (own.shape) return [own];
	for (const key of WRAPPER_KEYS) {
		if (isBlank(body[key])) continue;
		const inner = descend({ value: body[key], context: withDefaults(context, body) });
		if (inner.some(isKnown)) return inner;
	}
	return [own];
}

function open({ value, context }: Part, options: ReadOptions, descend: Descend): Part[] {
	if (typeof value === 'string' || ArrayBuffer.isView(value)) {
		return openText(value as string | Uint8Array, context).flatMap(descend);
	}
	if (Array.isArray(value)) return openList(value, context).flatMap(descend);
	return isObject(value) ? openObject(value, context, options, descend) : [{ value, context }];
}

/** Opens text, lists and envelopes, down to single bodies. It always gives at least one part. */
export function unpack(part: Part, options: ReadOptions, depth = 0): Part[] {
	if (isKnown(part) || part.fault) return [part];
	const parts = attempt(() => {
		if (depth <= MAX_NESTING)
			return open(part, options, (inner) => unpack(inner, options, depth + 1));
		throw new BillingError(`The input is nested over ${MAX_NESTING} deep`, 'Send a flat list.');
	});
	if (parts instanceof BillingError) return [{ ...part, fault: parts }];
	return parts.length > 0 ? parts : [{ value: undefined, context: part.context }];
}
