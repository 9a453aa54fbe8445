import { grantForPeriod } from '../../billing/credits/grants';
import { Decimal } from '../../decimal';
import { BillingError, explain } from '../../errors';
import { inParallel } from '../../in-parallel';
import type { StripeClient } from '../../stripe/client';
import { noteProblem, runIn } from '../books/book';
import { PriceTables } from '../books/price-tables';
import { openState } from '../books/state';
import { transact } from '../books/transaction';
import { clockOf, periodAt } from '../invoicing/periods';
import { isRunning } from '../invoicing/route';
import type { Ledger } from '../ledger';

/** Gives each running subscription the saved monthly credit, once for each period. */
export const grantMonthlyCredit = (
	ledger: Ledger,
	stripe: StripeClient,
	runId: string,
): Promise<void> =>
	transact(ledger, async (transaction) => {
		const table = (await PriceTables.open(transaction)).all.at(-1);
		if (!table || table.monthlyCredit === '0') return;
		const { accounts, book, tables, now } = await openState(transaction);
		const { currency } = tables.bookOf(table);
		const tabs = accounts
			.tabs()
			.filter(([tab]) => isRunning(tab, now) && tab.currency === currency);
		await inParallel(tabs, async ([tab, { customer }]) => {
			const period = periodAt(tab, clockOf(tab, now));
			if (period.hasCredit || period.isTrial) return;
			try {
				const payer = { id: tab.id, customer, currency, periodEndMs: period.endMs };
				await grantForPeriod(stripe, payer, new Decimal(table.monthlyCredit));
				period.hasCredit = true;
			} catch (error) {
				if (!(error instanceof BillingError)) throw error;
				noteProblem(
					runIn(book, runId, now),
					`Monthly credit could not be granted. ${explain(error)}`,
				);
			}
		});
	});
