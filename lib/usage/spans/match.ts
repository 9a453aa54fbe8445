import type { Usage } from '../types';
import { SpanBook, type Verdict } from './book';
import { isSpan, isSumOfSpans, noteOf } from './note';

export const WRAPPER_LEFT_OUT =
	"An agent's span has counts, and no model call below it came with it, so it was left out. If its calls have no spans of their own, record the spans in the ledger, which then bills the agent's.";

const lengthOf = (usage: Usage) => ('span_ms' in usage ? (usage.span_ms ?? 0) : 0);

/** An inner sum before an outer one. */
export const byLength = (a: Usage, b: Usage): number => lengthOf(a) - lengthOf(b);

/** The verdict on each span among usage that came together. */
export function matchSpans(usage: readonly Usage[]): Map<Usage, Verdict> {
	const spans = usage.filter(isSpan);
	const sums = spans.filter(isSumOfSpans).sort(byLength);
	const book = new SpanBook();
	const verdicts = new Map<Usage, Verdict>();
	const byId = new Map<string, Verdict>();
	for (const span of [...spans.filter((one) => !isSumOfSpans(one)), ...sums]) {
		const note = noteOf(span, span.stripe_customer_id ?? span.customer_ref ?? '');
		if (!note) continue;
		const earlier = byId.get(note.id);
		const verdict = earlier ?? book.judge(note);
		verdicts.set(span, verdict);
		if (earlier) continue;
		byId.set(note.id, verdict);
		book.add(verdict.isRepeat ? { ...note, state: 'repeat', of: verdict.of } : note);
	}
	return verdicts;
}

export const withWarning = (usage: Usage, warning: string | undefined): Usage =>
	warning && !usage.warnings?.includes(warning)
		? { ...usage, warnings: [...(usage.warnings ?? []), warning] }
		: usage;
