// What the operator did in the console. It is never pruned.
import { toIso } from '../../time';
import type { Kind, Transaction } from './transaction';

export interface Outcome {
	/** What happened, in whole sentences. */
	text: string;
	/** Something to pass on, such as a payment page. */
	link?: { url: string; label: string };
	/** A billing run is started, and the console waits for it. */
	startsRun?: boolean;
	/** The page to show next, where it is not the one that the form was on. */
	next?: Record<string, string>;
}

/** It is stored before the action, so one with neither outcome nor failure was cut off. */
export interface LoggedAction {
	key: string;
	name: string;
	atMs: number;
	customer?: string;
	fields: Record<string, string>;
	outcome?: Outcome;
	failure?: string;
}

const ACTION_LOG: Kind<LoggedAction[]> = { name: 'log', outlivesAccount: true, empty: () => [] };

/** Oldest first. */
export const openLog = async (transaction: Transaction): Promise<LoggedAction[]> =>
	[...(await transaction.openAll(ACTION_LOG)).values()].flat().sort((a, b) => a.atMs - b.atMs);

/** The entry with this key, which is added if there is none. */
export async function logAction(
	transaction: Transaction,
	action: Omit<LoggedAction, 'atMs'>,
): Promise<LoggedAction> {
	const known = (await openLog(transaction)).find(({ key }) => key === action.key);
	if (known) return known;
	const entry = { ...action, atMs: transaction.now };
	transaction.opened(ACTION_LOG, toIso(entry.atMs).slice(0, 7)).push(entry);
	return entry;
}
