import { isObject, type Json } from '../../collections';
import { both, matches } from '../conditions';
import { at, firstAt, objectsAt, textOf } from '../path';
import { usageOf } from '../shapes';
import { openTelemetry } from '../shapes/frameworks';
import type { Envelope } from './part';

const VALUE = ['value.stringValue', 'value.intValue', 'value.doubleValue', 'value.boolValue'];

const attributesOf = (owner: unknown): Json =>
	Object.fromEntries(
		objectsAt(owner, 'attributes').map((pair) => [textOf(pair.key), firstAt(pair, VALUE)]),
	);

/** A span with its attributes as an object, and with those of its resource. */
const flatten = (span: Json, resource?: unknown): Json => ({
	...span,
	attributes: { ...attributesOf(resource), ...attributesOf(span) },
});

const spansIn = (body: Json): Json[] =>
	objectsAt(body, 'resourceSpans').flatMap((group) =>
		objectsAt(group, 'scopeSpans')
			.flatMap((scope) => objectsAt(scope, 'spans'))
			.map((span) => flatten(span, group.resource)),
	);

/** An agent in the sender's own process. Its model calls have spans, perhaps in an earlier export. */
const isLocalAgent = both(
	matches('attributes.gen_ai.operation.name', /^invoke_(agent|workflow)$/),
	matches('kind', /^([01]|.*INTERNAL)$/),
);

const keyOf = (span: Json | undefined, field: string) =>
	`${textOf(at(span, 'traceId'))} ${textOf(at(span, field))}`;

/** The spans above a span with usage. Their own counts are sums of those below. */
function ancestorsOf(counted: Json[], spans: Json[]): Set<Json> {
	const byKey = new Map(
		spans.filter(({ spanId }) => spanId).map((span) => [keyOf(span, 'spanId'), span]),
	);
	const ancestors = new Set<Json>();
	for (const span of counted) {
		let parent = byKey.get(keyOf(span, 'parentSpanId'));
		while (parent && parent !== span && !ancestors.has(parent)) {
			ancestors.add(parent);
			parent = byKey.get(keyOf(parent, 'parentSpanId'));
		}
	}
	return ancestors;
}

/** An OTLP/JSON export of traces, or one span of it. */
export const otlpTraces: Envelope = (body, context) => {
	if (isLocalAgent(body)) return [{ value: body, context, leftOut: true }];
	const isSpan = Array.isArray(body.attributes) && isObject(body.attributes[0]);
	if (!isSpan && !Array.isArray(body.resourceSpans)) return undefined;
	const scopes = objectsAt(body, 'resourceSpans').flatMap((group) =>
		objectsAt(group, 'scopeSpans'),
	);
	context.allowance.checkRoomFor(scopes.flatMap((scope) => scope.spans).length);
	const spans = isSpan ? [flatten(body)] : spansIn(body);
	const counted = new Set(spans.filter((span) => usageOf(span, openTelemetry)));
	const sums = ancestorsOf([...counted], spans);
	return spans.map((span) => {
		const isModelCall = counted.has(span) || openTelemetry.evenWithoutCounts?.(span);
		const leftOut = !isModelCall || sums.has(span) || isLocalAgent(span);
		return { value: span, context, shape: openTelemetry, leftOut };
	});
};
