import type { Unbilled } from '../unbilled';
import type { Alert } from './alert';

/** The key leaves out the count, which grows every hour while a cause lasts. */
export const unbilledAlerts = (unbilled: Unbilled[], repeatAfterHours: number): Alert[] =>
	unbilled
		.filter(({ needsAttention }) => needsAttention)
		.map(({ kind, title, amount, reason }) => ({
			key: `unbilled:${kind}`,
			text: `Usage is not billed. ${title} (${amount}). ${reason}`,
			repeat_after_hours: repeatAfterHours,
		}));
