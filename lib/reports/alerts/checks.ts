import { type Alert, setAlerts } from '../../ledger/books/alerts';
import { nameIn, openDirectory } from '../../ledger/books/directory';
import { inspect } from '../../ledger/books/transaction';
import { readCustomerRows } from '../../ledger/customers';
import type { Ledger } from '../../ledger/ledger';
import { refreshContacts } from '../../ledger/manage/contacts';
import { updatePaymentAlerts } from '../../ledger/manage/payment-alerts';
import type { Check, RunReport } from '../../ledger/run/finish';
import type { StripeClient } from '../../stripe/client';
import { DAY_MS } from '../../time';
import { formatMinute } from '../calendar';
import { updateLimitAlerts } from './limits';

const DAYS_OF_NOTICE = [30, 7, 1];

export function expiringKeyAlerts(expiresMs: number | undefined, now: number): Alert[] {
	if (expiresMs === undefined) return [];
	const level = DAYS_OF_NOTICE.filter((days) => expiresMs - now <= days * DAY_MS).length;
	const alert: Alert = {
		key: `key ${expiresMs}`,
		kind: 'key_expiring',
		severity: level > 1 ? 'problem' : 'notice',
		text: `The ledger's n8n API key expires on ${formatMinute(expiresMs)}. From then on, usage is refused and nothing is billed.`,
		fix: "Under Settings > n8n API, create a key with No Expiration, and paste it into the ledger's credential.",
		level,
	};
	return level > 0 ? [alert] : [];
}

/** For `finishRun`. It first reads from Stripe what the checks need. */
export async function runChecks(
	ledger: Ledger,
	{ stripe, keyExpiresMs }: { stripe?: StripeClient; keyExpiresMs?: number },
): Promise<Check[]> {
	if (stripe) await refreshContacts(ledger, stripe);
	const rows = await readCustomerRows(ledger);
	return [
		(state) => updateLimitAlerts(state, rows),
		async (state) => updatePaymentAlerts(state, await openDirectory(state.transaction)),
		({ alerts, now }) =>
			setAlerts(alerts, 'key_expiring', expiringKeyAlerts(keyExpiresMs, now), now),
	];
}

/** Puts each customer's name before their ID, for a message that a person reads. */
export async function withNames(ledger: Ledger, alerts: RunReport['alerts']) {
	if (alerts.length === 0) return [];
	const directory = await inspect(ledger, openDirectory);
	return alerts.map((alert) => {
		const id = alert.stripe_customer_id ?? '';
		const name = nameIn(directory, id);
		if (name === id) return { ...alert, customer_name: null };
		return { ...alert, text: alert.text.replace(id, () => `${name} (${id})`), customer_name: name };
	});
}
