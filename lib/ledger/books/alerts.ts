import { removeWhere } from '../../collections';
import type { Kind } from './transaction';

/** Something to tell the operator. It is told once for each key, and again at a higher level. */
export interface Alert {
	key: string;
	/** Such as `held_usage` or `invoice_difference`. */
	kind: string;
	/** A new `problem` costs money until it is mended, so it also fails the run. */
	severity: 'problem' | 'notice';
	/** Plain text: what happened, and what to do about it. */
	text: string;
	fix: string;
	customer?: string;
	/** What is at stake, in major units. */
	amount?: string;
	currency?: string;
	level?: number;
}

export interface StoredAlert extends Alert {
	raisedMs: number;
	/** When it was last found to hold. */
	seenMs: number;
	/** The run that last gave it out. It is given out again until that run marks it as sent. */
	offeredIn?: string;
	isSent?: boolean;
	isDismissed?: boolean;
}

export const ALERTS: Kind<StoredAlert[]> = {
	name: 'alerts',
	isCached: true,
	outlivesAccount: true,
	empty: () => [],
};

export function raise(alerts: StoredAlert[], alert: Alert, now: number): void {
	const index = alerts.findIndex(({ key }) => key === alert.key);
	const known = alerts[index];
	if (!known) alerts.push({ ...alert, raisedMs: now, seenMs: now });
	else if ((alert.level ?? 0) > (known.level ?? 0)) {
		alerts[index] = { ...alert, raisedMs: now, seenMs: now };
	} else Object.assign(known, alert, { level: known.level, seenMs: now });
}

/** For a lasting condition: raises those that hold, and forgets the others of their kind. */
export function setAlerts(alerts: StoredAlert[], kind: string, holding: Alert[], now: number) {
	const keys = new Set(holding.map(({ key }) => key));
	removeWhere(alerts, (alert) => alert.kind === kind && !keys.has(alert.key));
	for (const alert of holding) raise(alerts, alert, now);
}
