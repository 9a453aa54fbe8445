import { sumOf } from '../counts';
import { isQuantity, type Usage } from '../types';

/** The `parent_id` of a span that has none above it. */
export const ROOT = 'root';

export interface Size {
	/** With the cache, which instrumentations split differently. */
	input: number;
	output: number;
}

/** What is remembered of a span, to tell whether another reports the same tokens. */
export interface SpanNote extends Size {
	/** The record's id, which starts with that of its trace. */
	id: string;
	parent: string;
	customer: string;
	model: string;
	scope: string;
	reply?: string;
	startMs: number;
	/** Absent where the span gave no end. */
	endMs?: number;
	isSum?: true;
	/** Absent for a span that was billed. */
	state?: 'held' | 'repeat';
	/** The billed span that holds its tokens, where that is one span. */
	of?: string;
}

/** Instrumentations round their times differently. */
const SLACK_MS = 10;

export const isSpan = (usage: Usage): boolean => 'parent_id' in usage;

export const isSumOfSpans = (usage: Usage): boolean => 'span_role' in usage;

export const isWrapper = (usage: Usage): boolean =>
	'span_role' in usage && usage.span_role === 'wrapper';

/** Nothing for usage that is not a span with tokens. */
export function noteOf(usage: Usage, customer: string): SpanNote | undefined {
	if (isQuantity(usage) || !usage.id || !usage.parent_id || sumOf(usage) === 0) return undefined;
	const startMs = Date.parse(usage.timestamp);
	return {
		id: usage.id,
		parent: usage.parent_id,
		customer,
		model: usage.model.toLowerCase().replace(/^.*\/|[^a-z\d]/g, ''),
		scope: usage.span_scope ?? '',
		reply: usage.response_id,
		startMs,
		endMs: usage.span_ms === undefined ? undefined : startMs + usage.span_ms,
		input: sumOf(usage) - usage.output_tokens,
		output: usage.output_tokens,
		isSum: usage.span_role && true,
	};
}

export const traceOf = ({ id }: SpanNote): string => id.slice(0, id.indexOf('|'));

export const startsDuring = (span: SpanNote, { startMs, endMs = Infinity }: SpanNote): boolean =>
	span.startMs >= startMs - SLACK_MS && span.startMs <= endMs + SLACK_MS;

/** Two spans of one call share most of the shorter's time. Calls in a row only touch. */
export function coincide(a: SpanNote, b: SpanNote): boolean {
	const [endA, endB] = [a.endMs ?? a.startMs, b.endMs ?? b.startMs];
	const shared = Math.min(endA, endB) - Math.max(a.startMs, b.startMs);
	const shorter = Math.min(endA - a.startMs, endB - b.startMs);
	return shorter > 0 ? shared >= shorter / 2 : shared >= -SLACK_MS;
}

export const totalOf = (sizes: readonly Size[]): Size => ({
	input: sizes.reduce((sum, { input }) => sum + input, 0),
	output: sizes.reduce((sum, { output }) => sum + output, 0),
});

export const holds = (whole: Size, part: Size): boolean =>
	whole.input >= part.input && whole.output >= part.output;
