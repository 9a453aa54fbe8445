import { nameIn, openDirectory } from '../../ledger/books/directory';
import { inspect } from '../../ledger/books/transaction';
import { readCustomerRows } from '../../ledger/customers';
import type { Ledger } from '../../ledger/ledger';
import { refreshContacts } from '../../ledger/manage/contacts';
import { updatePaymentAlerts } from '../../ledger/manage/payment-alerts';
import type { Check, RunReport } from '../../ledger/run/finish';
import { keyExpiryCheck } from '../../ledger/run/key-expiry';
import type { StripeClient } from '../../stripe/client';
import { updateLimitAlerts } from './limits';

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
		keyExpiryCheck(keyExpiresMs),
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
