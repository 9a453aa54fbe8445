// The same tokens can be on several spans: those of two instrumentations, or an agent's and its
// calls'. They come in any order and in any exports, so each is judged by the notes of earlier ones.
import { MINUTE_MS, SECOND_MS } from '../../time';
import { joinId } from '../ids';
import { coincide, holds, ROOT, type SpanNote, startsDuring, totalOf, traceOf } from './note';

/** How many calls of one size, minute and instrumentation are searched for a twin. */
const MAX_COMPARED = 1000;
/** Two clocks that time one call, such as a gateway's and its client's, differ by less. */
const SKEW_MS = 2 * SECOND_MS;

const WARNINGS = {
	maybeTwice:
		'Two instrumentations gave calls of the same size at the same time, and nothing shows that they are one call, so both were billed. Keep one instrumentation, or have them share a trace.',
	shortfall:
		'A span counts more tokens than the model calls below it, and only those calls were billed. Check that every model call has a span.',
	maybeCovered:
		"An agent's span was left out for the model calls of its trace and time, although they do not add up to its counts. Check that every model call has a span.",
	excess:
		'A span counts more tokens than the one above it, which came first and was billed in its place. Keep one instrumentation.',
	alone:
		"An agent's span has counts, and no model call below it came, so it stands for them at its own model's price. If those calls are reported in another way too, keep one of the two.",
};

export interface Verdict {
	/** Its tokens are billed or held under other spans. */
	isRepeat: boolean;
	of?: string;
	warning?: string;
}

function addTo<T>(index: Map<string, T[]>, key: string, member: T): void {
	const list = index.get(key);
	if (list) list.push(member);
	else index.set(key, [member]);
}

const replyKey = ({ customer, reply = '', output }: SpanNote) =>
	joinId([customer, reply, String(output)]);

const sizeKey = ({ input, output, startMs }: SpanNote, minutesOff = 0) =>
	`${output || -input} ${Math.floor(startMs / MINUTE_MS) + minutesOff}`;

const isSameModel = (a: SpanNote, b: SpanNote) =>
	a.model.includes(b.model) || b.model.includes(a.model);

export class SpanBook {
	private readonly byId = new Map<string, SpanNote>();
	private readonly byTrace = new Map<string, SpanNote[]>();
	private readonly byParent = new Map<string, SpanNote[]>();
	private readonly repeats = new Map<string, SpanNote[]>();
	// These three hold only what was billed.
	private readonly byReply = new Map<string, SpanNote>();
	private readonly sumsByTrace = new Map<string, SpanNote[]>();
	private readonly bySizeAndScope = new Map<string, Map<string, SpanNote[]>>();

	/** A later note of a span takes the place of an earlier one. */
	add(note: SpanNote): void {
		this.byId.set(note.id, note);
		addTo(this.byTrace, traceOf(note), note);
		if (note.parent !== ROOT) addTo(this.byParent, note.parent, note);
		if (note.of) addTo(this.repeats, note.of, note);
		if (note.state) return;
		if (note.reply) this.byReply.set(replyKey(note), note);
		if (note.isSum) return addTo(this.sumsByTrace, traceOf(note), note);
		const byScope = this.bySizeAndScope.get(sizeKey(note)) ?? new Map<string, SpanNote[]>();
		this.bySizeAndScope.set(sizeKey(note), byScope);
		addTo(byScope, note.scope, note);
	}

	/** Judge sums after the calls that came with them, and the shortest first. */
	judge(span: SpanNote): Verdict {
		const sameReply = span.reply && this.byReply.get(replyKey(span));
		if (sameReply && sameReply.id !== span.id) return { isRepeat: true, of: sameReply.id };
		return this.byThoseBelow(span) ?? this.byThoseAbove(span) ?? this.byThoseAlike(span);
	}

	private others(span: SpanNote, notes: SpanNote[] = []): SpanNote[] {
		return notes.filter((note) => note.id !== span.id && this.byId.get(note.id) === note);
	}

	/** Spans without counts leave no note, so this is known only for near relatives. */
	private isBeside(span: SpanNote, sum: SpanNote): boolean {
		const parent = this.byId.get(span.parent);
		if (span.id === sum.parent || span.parent === sum.parent) return true;
		return parent !== undefined && parent.id !== sum.id && parent.parent === sum.parent;
	}

	private byThoseBelow(span: SpanNote): Verdict | undefined {
		const children = this.others(span, this.byParent.get(span.id));
		if (holds(totalOf(children), span)) return { isRepeat: true };
		const during = this.others(span, span.isSum && this.byTrace.get(traceOf(span))).filter(
			(note) => note.state !== 'repeat' && startsDuring(note, span),
		);
		const below = during.filter((note) => !this.isBeside(note, span));
		// An instrumentation that does not pass its context on has its calls beside its agent.
		const foreign = during.filter((note) => note.scope !== span.scope);
		const addsUp = [below, foreign]
			.map(totalOf)
			.some((sum) => holds(sum, span) && holds(span, sum));
		if (addsUp) return { isRepeat: true };
		if (children.length + below.length === 0) return undefined;
		const isShort = !holds(totalOf(below), span);
		return { isRepeat: true, warning: isShort ? WARNINGS.shortfall : WARNINGS.maybeCovered };
	}

	private byThoseAbove(span: SpanNote): Verdict | undefined {
		const takenFrom = (above: SpanNote) => this.others(span, this.repeats.get(above.id));
		const hasRoom = (above: SpanNote) => holds(above, totalOf([...takenFrom(above), span]));
		const [parent] = this.others(span, [this.byId.get(span.parent) ?? span]);
		const billed = parent?.of ? this.byId.get(parent.of) : undefined;
		// Two calls of one instrumentation are never the same, so the parent was paired with a like call.
		const isOtherCall =
			billed?.scope === span.scope && !billed.isSum && billed.id !== parent?.parent;
		if (billed && !isOtherCall) return { isRepeat: true };
		if (parent && !parent.state && !holds(totalOf(takenFrom(parent)), parent)) {
			const warning = hasRoom(parent) ? undefined : WARNINGS.excess;
			return { isRepeat: true, of: parent.id, warning };
		}
		const sum = this.others(span, this.sumsByTrace.get(traceOf(span))).find(
			(one) => startsDuring(span, one) && !this.isBeside(span, one) && hasRoom(one),
		);
		return sum && { isRepeat: true, of: sum.id };
	}

	private isPaired(note: SpanNote, scope: string): boolean {
		const parent = this.byId.get(note.parent);
		if (parent?.scope === scope && !parent.isSum) return true;
		const wasTaken = (twin: SpanNote) => twin.scope === scope;
		return this.repeats.get(note.id)?.some(wasTaken) ?? false;
	}

	/** Billed calls of other instrumentations, which are not yet paired with one of this span's. */
	private *unpaired(span: SpanNote): Generator<SpanNote> {
		for (const minutesOff of [0, -1, 1]) {
			for (const [scope, notes] of this.bySizeAndScope.get(sizeKey(span, minutesOff)) ?? []) {
				if (scope === span.scope) continue;
				for (const note of notes.slice(-MAX_COMPARED)) {
					if (span.reply && note.reply && span.reply !== note.reply) continue;
					if (!this.isPaired(note, span.scope)) yield note;
				}
			}
		}
	}

	private byThoseAlike(span: SpanNote): Verdict {
		if (span.isSum) return { isRepeat: false, warning: WARNINGS.alone };
		let warning: string | undefined;
		for (const other of this.unpaired(span)) {
			const sharesTrace = traceOf(other) === traceOf(span);
			const sharesInput = other.input === span.input;
			const overlaps = coincide(span, other);
			if (sharesTrace && sharesInput && overlaps && isSameModel(span, other)) {
				return { isRepeat: true, of: other.id };
			}
			const isNear = overlaps || Math.abs(other.startMs - span.startMs) <= SKEW_MS;
			// One of the two may miss the cache, or name the model by its deployment.
			const isAlike = sharesTrace
				? overlaps && (sharesInput || isSameModel(span, other))
				: isNear && sharesInput && other.customer === span.customer;
			if (isAlike) warning = WARNINGS.maybeTwice;
		}
		return { isRepeat: false, warning };
	}
}
