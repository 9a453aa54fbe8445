import { groupBy, isObject, type Json } from '../../collections';
import { has } from '../conditions';
import { isId } from '../ids';
import { at, firstAt, objectsAt, opened, textOf } from '../path';
import { SPAN_ID, TRACE_ID } from '../shapes/span-names';
import type { Context, Envelope } from './part';
import { isWrapper } from './span-roles';
import { openTrace, traceIdOf } from './trace';

const VALUE = [
	'stringValue',
	'intValue',
	'doubleValue',
	'boolValue',
	'string_value',
	'int_value',
	'double_value',
];
const RESOURCE_SPANS = ['resourceSpans', 'resource_spans'];
const SCOPE_SPANS = ['scopeSpans', 'scope_spans', 'instrumentationLibrarySpans'];

function attributesOf(owner: unknown): Json {
	const given = at(owner, 'attributes');
	const pairs = objectsAt(owner, 'attributes').map(({ key, value }) => [
		textOf(key),
		firstAt(value, VALUE),
	]);
	const attributes: Json = isObject(given) ? given : Object.fromEntries(pairs);
	// The AI SDK passes on the provider's own usage as JSON text, which paths can enter under this name.
	const providerMetadata = attributes['ai.response.providerMetadata'];
	return providerMetadata ? { ...attributes, providerMetadata } : attributes;
}

/** OpenInference has the provider's whole reply, which alone tells its service tier and tools. */
function replyIn(attributes: Json): Json {
	const text = attributes['output.mime_type'] === 'application/json' && attributes['output.value'];
	const reply = opened(text);
	if (!isObject(reply) || !isId(reply.id) || !isObject(reply.usage)) return {};
	const { service_tier, usage } = reply;
	const output = objectsAt(reply, 'output').map(({ type, status, action }) => ({
		type,
		status,
		action: { type: at(action, 'type') },
	}));
	return { reply: { service_tier, usage, output } };
}

/** Counts that are only on an event are in no known dialect, and must not pass unseen. */
const countsOnEvents = (span: Json): Json =>
	Object.fromEntries(
		objectsAt(span, 'events')
			.flatMap((event) => Object.entries(attributesOf(event)))
			.filter(([name]) => /usage\.\w+_tokens$/.test(name))
			.map(([name, count]) => [`event.${name}`, count]),
	);

/** A span's events and links may hold prompts. */
function flatten(given: Json, scope?: unknown): Json {
	const { events, links, ...span } = given;
	const own = attributesOf(span);
	const attributes = { ...countsOnEvents(given), ...own, ...replyIn(own) };
	return { ...span, attributes, scope: textOf(scope) };
}

function openExport(body: Json, context: Context) {
	const groups = objectsAt(body, RESOURCE_SPANS);
	context.allowance.checkRoomFor(groups.length);
	const scopes = groups.flatMap((group) => {
		const resource = { attributes: attributesOf(group.resource) };
		return objectsAt(group, SCOPE_SPANS).map((scope) => ({ scope, resource }));
	});
	const count = scopes.reduce(
		(sum, { scope }) => sum + (Array.isArray(scope.spans) ? scope.spans.length : 0),
		0,
	);
	context.allowance.checkRoomFor(count);
	if (count === 0) return [{ value: body, context, leftOut: true }];
	const resources = new Map(
		scopes.flatMap(({ scope, resource }) =>
			objectsAt(scope, 'spans').map(
				(span) => [flatten(span, at(scope, 'scope.name')), resource] as const,
			),
		),
	);
	const traces = groupBy(resources.keys(), traceIdOf);
	return [...traces.values()].flatMap((spans) =>
		openTrace(spans, context, (span) => resources.get(span) ?? {}),
	);
}

/** An OTLP export of traces, or one span by itself. */
export const otlpTraces: Envelope = (body, context) => {
	if (RESOURCE_SPANS.some((key) => Array.isArray(body[key]))) return openExport(body, context);
	if (typeof body.attributes !== 'object') return undefined;
	const hasPairs = isObject(at(body, 'attributes.0.value'));
	const isSpan = hasPairs || (has(...TRACE_ID)(body) && has(...SPAN_ID)(body)) || isWrapper(body);
	// A usage record may carry a trace's ids and some attributes too.
	if (!isSpan || has('usage', 'input_tokens', 'prompt_tokens')(body)) return undefined;
	const span = flatten(body, firstAt(body, ['scope.name', 'instrumentationScope.name']));
	return openTrace([span], context, () => ({ attributes: attributesOf(body.resource) }));
};
