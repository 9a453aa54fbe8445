import { raise } from '../books/alerts';
import type { State } from '../books/state';

const MAX_WARNINGS = 50;
const FIX = 'The usage was billed. If its amount is wrong, mend the cause and correct it.';

export const NO_ID =
	'Some usage came with no id, so a sender that retries it has it billed twice. Give each record an id.';

/** Warnings on billed usage become alerts. Those that differ only in their figures are one. */
export function raiseWarnings({ alerts, now }: State, warnings: Set<string>): void {
	for (const text of warnings) {
		const key = `usage_warning ${text.replace(/(?<![\w.-])\d[\d,.]*/g, '#')}`;
		const others = alerts.filter((one) => one.kind === 'usage_warning' && one.key !== key);
		const alert =
			others.length < MAX_WARNINGS
				? { key, text }
				: { key: 'usage_warning more', text: `More usage has warnings, such as: ${text}` };
		raise(alerts, { ...alert, kind: 'usage_warning', severity: 'notice', fix: FIX }, now);
	}
}
