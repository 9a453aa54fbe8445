import { BillingError } from '../../lib/errors';
import type { Sourced } from '../../lib/usage/distinct';
import { matchSpans, withWarning, WRAPPER_LEFT_OUT } from '../../lib/usage/spans/match';
import { isWrapper } from '../../lib/usage/spans/note';
import { type Outcome, rejection } from '../shared/items';

/** What becomes of an agent's span whose calls may have been in an earlier execution's input. */
export type LoneWrappers = 'leave out' | 'reject' | 'pass on';

const LONE_WRAPPER = new BillingError(
	"An agent's span has counts, and no model call below it came in this execution",
	'If its calls came earlier, discard it. If they have no spans, remove span_role from its data and send that again. The ledger tells the two apart by itself.',
);

/** The usage without the spans whose tokens are on others. */
export function settleSpans(read: Sourced[], loneWrappers: LoneWrappers) {
	const verdicts = matchSpans(read.map(({ usage }) => usage));
	const rejects: Outcome[] = [];
	const notices: string[] = [];
	const kept = read.flatMap(({ usage, from }): Sourced[] => {
		const { isRepeat, warning } = verdicts.get(usage) ?? {};
		if (isRepeat) {
			if (warning) notices.push(warning);
		} else if (!isWrapper(usage) || loneWrappers === 'pass on') {
			return [{ usage: withWarning(usage, warning), from }];
		} else if (loneWrappers === 'reject') rejects.push(rejection(LONE_WRAPPER, usage, from));
		else notices.push(WRAPPER_LEFT_OUT);
		return [];
	});
	return { kept, rejects, notices, skipped: read.length - kept.length - rejects.length };
}
