import { groupBy, isObject, type Json } from '../../collections';
import { has } from '../conditions';
import { at, firstAt, objectsAt, textOf } from '../path';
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

/** A span's events and links hold no usage, and may hold prompts. */
const flatten = ({ events, links, ...span }: Json, scope?: unknown): Json => ({
	...span,
	attributes: attributesOf(span),
	scope: textOf(scope),
});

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
