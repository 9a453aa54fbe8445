import { badField } from '../../errors';
import { ALERTS } from '../books/alerts';
import { transact } from '../books/transaction';
import type { Ledger } from '../ledger';

/** The alert stays out of sight until it gets worse, or ends and comes again. */
export const dismissAlert = (ledger: Ledger, key: unknown, isDismissed = true) =>
	transact(ledger, async (transaction) => {
		const alert = (await transaction.open(ALERTS)).find((one) => one.key === key);
		if (!alert) throw badField('The alert', key, 'is not open', 'It may have ended by itself.');
		if (alert.kind === 'held_usage') {
			throw badField('The alert', key, 'is about held usage', 'Release or discard that usage.');
		}
		alert.isDismissed = isDismissed || undefined;
		return { key: alert.key, dismissed: isDismissed, text: alert.text };
	});
