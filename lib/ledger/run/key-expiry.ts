import { DAY_MS, toIso } from '../../time';
import { type Alert, setAlerts } from '../books/alerts';
import { NEW_KEY_FIX } from '../store/data-tables/api';
import type { Check } from './finish';

/** It is told at once, and again when this many days are left. */
const REMINDER_DAYS = [30, 7, 1];

export function expiryAlert(expiresAtMs: number, now: number): Alert {
	const level = REMINDER_DAYS.filter((days) => expiresAtMs - now <= days * DAY_MS).length;
	return {
		key: `api key ${expiresAtMs}`,
		kind: 'key_expiring',
		severity: level > 1 ? 'problem' : 'notice',
		text: `The ledger's n8n API key expires on ${toIso(expiresAtMs).slice(0, 10)}. From then on, usage is refused and nothing is billed.`,
		fix: NEW_KEY_FIX,
		level,
	};
}

export const keyExpiryCheck =
	(expiresAtMs: number | undefined): Check =>
	({ alerts, now }) =>
		setAlerts(alerts, 'key_expiring', expiresAtMs ? [expiryAlert(expiresAtMs, now)] : [], now);
