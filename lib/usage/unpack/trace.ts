import { groupBy, type Json } from '../../collections';
import { joinId } from '../ids';
import { ROOT } from '../overlap';
import { firstAt, textOf } from '../path';
import { usageOf } from '../shapes';
import { SPAN_CUSTOMER_ID, SPAN_CUSTOMER_REF, SPAN_ID, TRACE_ID } from '../shapes/span-names';
import { openTelemetry } from '../shapes/spans';
import { isName } from '../values';
import { type Context, type Part, withDefaults } from './part';
import {
	hasForeignCounts,
	isTool,
	isWrapper,
	responseIdOf,
	shapeOfSpan,
	sizeOf,
} from './span-roles';

const PARENT_ID = ['parentSpanId', 'parent_span_id', 'parent_id', 'parentSpanContext.spanId'];
/** Deeper than real traces, and it ends a walk up spans that are each other's parents. */
const MAX_DEPTH = 100;
/** How many calls of one size are searched for another report of the same call. */
const MAX_COMPARED = 50;

export const traceIdOf = (span: Json) => textOf(firstAt(span, TRACE_ID));
const parentIdOf = (span: Json) => textOf(firstAt(span, PARENT_ID)).replace(/^0+$/, '');

type Ancestors = (span: Json) => Json[];

function ancestorsIn(spans: Json[]): Ancestors {
	const byId = new Map(spans.map((span) => [textOf(firstAt(span, SPAN_ID)), span]));
	byId.delete('');
	const parents = new Map(spans.map((span) => [span, byId.get(parentIdOf(span))]));
	return (span) => {
		const found: Json[] = [];
		for (
			let up = parents.get(span);
			up && up !== span && found.length < MAX_DEPTH;
			up = parents.get(up)
		)
			found.push(up);
		return found;
	};
}

function overlaps(a: Json, b: Json): boolean {
	const [start, end] = [
		(span: Json) => Number(span.startTimeUnixNano),
		(span: Json) => Number(span.endTimeUnixNano),
	];
	const [first, second] = [responseIdOf(a), responseIdOf(b)];
	return (
		a.scope !== b.scope &&
		start(a) <= end(b) &&
		start(b) <= end(a) &&
		(!first || !second || first === second)
	);
}

/** Two instrumentations that do not nest their spans give one call twice, at the same time and size. */
function doubledIn(calls: Json[]): Json[] {
	if (new Set(calls.map(({ scope }) => scope)).size < 2) return [];
	return [...groupBy(calls, (span) => sizeOf(span) ?? span).values()].flatMap((alike) => {
		const single: Json[] = [];
		return alike
			.sort((a, b) => Number(a.startTimeUnixNano) - Number(b.startTimeUnixNano))
			.filter((span) => {
				const twin = single.findIndex((other) => overlaps(other, span));
				if (twin >= 0) single.splice(twin, 1);
				else if (single.push(span) > MAX_COMPARED) single.shift();
				return twin >= 0;
			});
	});
}

/** The spans that each stand for one model call. Those above them repeat or sum their counts. */
function callsIn(spans: Json[], ancestorsOf: Ancestors): Set<Json> {
	const isCall = (span: Json) => openTelemetry.evenWithoutCounts?.(span) || hasForeignCounts(span);
	const counted = new Set(spans.filter((span) => usageOf(span, openTelemetry) && !isWrapper(span)));
	const uncounted = spans.filter((span) => !counted.has(span) && isCall(span) && !isWrapper(span));
	const above = new Set<Json>();
	for (const span of counted) {
		const ancestors = ancestorsOf(span);
		const tool = ancestors.findIndex(isTool);
		ancestors.forEach((ancestor, height) => {
			if (tool < 0 || height <= tool || !openTelemetry.evenWithoutCounts?.(ancestor))
				above.add(ancestor);
		});
	}
	const innermost = [...counted].filter((span) => !above.has(span));
	const calls = new Set(innermost);
	for (const span of doubledIn(innermost)) calls.delete(span);
	for (const span of uncounted) {
		const [parent] = ancestorsOf(span);
		if (!above.has(span) && !(parent && calls.has(parent))) calls.add(span);
	}
	return calls;
}

const nameIn = (spans: Json[], paths: string[]) =>
	spans.map((span) => firstAt(span, paths)).find((name) => name !== undefined);

/** The spans of one trace in one export. `resourceOf` gives the attributes that a span's process has. */
export function openTrace(
	spans: Json[],
	context: Context,
	resourceOf: (span: Json) => Json,
): Part[] {
	const traceId = traceIdOf(spans[0] ?? {});
	const ancestorsOf = ancestorsIn(spans);
	const calls = callsIn(spans, ancestorsOf);
	const customerOf = (span: Json) =>
		textOf(firstAt(span, [...SPAN_CUSTOMER_ID, ...SPAN_CUSTOMER_REF]));
	const named = [...new Set(spans.map(customerOf))].filter(Boolean);
	const ref = `trace:${traceId}`;
	const { stripe_customer_id, customer_ref } = { ...context.defaults, ...context.overrides };
	const needsCustomer = traceId !== '' && !stripe_customer_id && !customer_ref;

	const parts = spans.map((span): Part => {
		if (!calls.has(span)) return { value: span, context, leftOut: true };
		const chain = [span, ...ancestorsOf(span), resourceOf(span)];
		const parentId = parentIdOf(span);
		const value = {
			...span,
			stripe_customer_id: nameIn(chain, SPAN_CUSTOMER_ID),
			customer_ref: nameIn(chain, SPAN_CUSTOMER_REF),
			parent_id: traceId && (parentId ? joinId([traceId, parentId]) : ROOT),
			response_id: responseIdOf(span),
		};
		// The span that names the customer ends after its children, so it may come in a later export.
		const fallback = named.length === 1 ? named[0] : parentId && ref;
		const inner = needsCustomer ? withDefaults(context, { customer_ref: fallback }) : context;
		return { value, context: inner, shape: shapeOfSpan(span) };
	});
	const links = needsCustomer && isName(ref) ? named.filter(isName) : [];
	return [
		...parts,
		...links.map((customer) => ({
			value: undefined,
			context,
			leftOut: true,
			link: { ref, customer },
		})),
	];
}
