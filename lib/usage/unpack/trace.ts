import type { Json } from '../../collections';
import { attempt } from '../../errors';
import { joinId } from '../ids';
import { firstAt, textOf } from '../path';
import { usageOf } from '../shapes';
import { SPAN_CUSTOMER_ID, SPAN_CUSTOMER_REF, SPAN_ID, TRACE_ID } from '../shapes/span-names';
import { openTelemetry } from '../shapes/spans';
import { holds, ROOT, totalOf } from '../spans/note';
import { parseTimestamp } from '../timestamp';
import type { UsageRecord } from '../types';
import { isName } from '../values';
import { type Context, type Part, withDefaults } from './part';
import {
	hasForeignCounts,
	isTool,
	isWrapper,
	mayBeOwnAgent,
	responseIdOf,
	shapeOfSpan,
	sizeOf,
} from './span-roles';

const PARENT_ID = ['parentSpanId', 'parent_span_id', 'parent_id', 'parentSpanContext.spanId'];
/** Deeper than real traces, and it ends a walk up spans that are each other's parents. */
const MAX_DEPTH = 100;
/** A wrapper often names no model. That matters only if it turns out to have no calls below it. */
const NO_MODEL = 'agent-span-without-model';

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

type Role = 'call' | NonNullable<UsageRecord['span_role']>;

/** For each span, the nearest spans below it whose counts it repeats or sums. */
function partsIn(counted: Set<Json>, ancestorsOf: Ancestors): Map<Json, Json[]> {
	const parts = new Map<Json, Json[]>();
	for (const span of counted) {
		let isInTool = false;
		for (const ancestor of ancestorsOf(span)) {
			if (isInTool && openTelemetry.evenWithoutCounts?.(ancestor)) continue;
			isInTool ||= isTool(ancestor);
			const known = parts.get(ancestor) ?? [];
			parts.set(ancestor, known);
			known.push(span);
			if (counted.has(ancestor)) break;
		}
	}
	return parts;
}

const NO_TOKENS = { input: 0, output: 0 };

/** The spans that may hold tokens which no span below them in this export has. */
function rolesIn(spans: Json[], ancestorsOf: Ancestors): Map<Json, Role> {
	const counted = new Set(spans.filter((span) => usageOf(span, openTelemetry)));
	const parts = partsIn(counted, ancestorsOf);
	const roles = new Map<Json, Role>();
	for (const span of counted) {
		const below = parts.get(span);
		if (!below && !isWrapper(span)) {
			roles.set(span, mayBeOwnAgent(span) ? 'agent' : 'call');
			continue;
		}
		const own = sizeOf(span);
		const sizes = (below ?? []).map((part) => sizeOf(part) ?? own ?? NO_TOKENS);
		if (own ? !holds(totalOf(sizes), own) : !below) roles.set(span, 'wrapper');
	}
	for (const span of spans) {
		if (counted.has(span) || parts.has(span)) continue;
		const isCall =
			hasForeignCounts(span) || (openTelemetry.evenWithoutCounts?.(span) && !isWrapper(span));
		const [parent] = ancestorsOf(span);
		const isInCall = parent && counted.has(parent) && roles.get(parent) === 'call';
		if (isCall && !isInCall) roles.set(span, 'call');
	}
	return roles;
}

const START = ['startTimeUnixNano', 'start_time_unix_nano', 'start_time', 'startTime'];
const END = ['endTimeUnixNano', 'end_time_unix_nano', 'end_time', 'endTime'];

function lengthOf(span: Json): number | undefined {
	const ms = attempt(
		() => parseTimestamp(firstAt(span, END)) - parseTimestamp(firstAt(span, START)),
	);
	return typeof ms === 'number' && ms >= 0 ? ms : undefined;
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
	const roles = rolesIn(spans, ancestorsOf);
	const customerOf = (span: Json) =>
		textOf(firstAt(span, [...SPAN_CUSTOMER_ID, ...SPAN_CUSTOMER_REF]));
	const named = [...new Set(spans.map(customerOf))].filter(Boolean);
	const ref = `trace:${traceId}`;
	const { stripe_customer_id, customer_ref } = { ...context.defaults, ...context.overrides };
	const needsCustomer = traceId !== '' && !stripe_customer_id && !customer_ref;

	const parts = spans.map((span): Part => {
		const role = roles.get(span);
		if (!role) return { value: span, context, leftOut: true };
		const chain = [span, ...ancestorsOf(span), resourceOf(span)];
		const parentId = parentIdOf(span);
		const value = {
			...span,
			stripe_customer_id: nameIn(chain, SPAN_CUSTOMER_ID),
			customer_ref: nameIn(chain, SPAN_CUSTOMER_REF),
			parent_id: traceId && (parentId ? joinId([traceId, parentId]) : ROOT),
			response_id: role === 'call' ? responseIdOf(span) : undefined,
			span_scope: span.scope,
			span_ms: lengthOf(span),
			span_role: role === 'call' ? undefined : role,
		};
		// The span that names the customer ends after its children, so it may come in a later export.
		const fallback = named.length === 1 ? named[0] : parentId && ref;
		const own = needsCustomer ? withDefaults(context, { customer_ref: fallback }) : context;
		const defaults = { model: NO_MODEL, customer_ref: ref, ...own.defaults };
		const inner = role === 'wrapper' ? { ...own, defaults } : own;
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
