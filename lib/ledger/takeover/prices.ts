// The table in billing_prices becomes a dated table, with the layout that it was exported in.
import { DEFAULT_CARD_NAME } from '../../billing/rate-card/desired';
import { priceTable } from '../../billing/rate-card/price-table';
import { storedMeterConfig } from '../../billing/rate-card/stored';
import { attempt, BillingError, explain } from '../../errors';
import { DEFAULT_METER, type MeterConfig } from '../../pricing/layout';
import { readPriceBook } from '../../pricing/price-book';
import { latestRows } from '../../pricing/price-rows';
import { type Alert, ALERTS, raise } from '../books/alerts';
import { openBook } from '../books/book';
import { PriceTables } from '../books/price-tables';
import { transact } from '../books/transaction';
import { LEDGER, PRICES } from '../format-1/tables';
import type { Ledger } from '../ledger';
import { DEFAULT_LEDGER_NAME } from '../tables';

/** 0.1 had one ledger to an n8n project, and the default one succeeds it. */
export const isSuccessor = ({ name }: Ledger): boolean => name === DEFAULT_LEDGER_NAME;

/** A ledger on PostgreSQL kept its prices in Data Tables, and nothing else there tells of it. */
export const NO_LEDGER_FOUND: Alert = {
	key: 'upgrade prices',
	kind: 'upgrade',
	severity: 'notice',
	text: 'The prices of release 0.1 were taken over, and no ledger was found beside them.',
	fix: 'If that ledger is on PostgreSQL, execute workflows/upgrade/import-postgres.json now.',
};

/** The first table cannot be read. Its layout may be, and then still holds for the next save. */
class OldPricesError extends BillingError {
	constructor(
		cause: BillingError,
		readonly meter?: MeterConfig,
	) {
		super(
			`The prices of release 0.1 in billing_prices cannot be read. ${explain(cause)}`,
			'Mend that table, or execute Save prices.',
		);
	}
}

/** The old pricing workflow may still be in use, so a table that it saves later is taken too. */
export async function takeOverPrices(ledger: Ledger): Promise<OldPricesError | undefined> {
	if (!isSuccessor(ledger)) return undefined;
	const { store } = ledger;
	const [newest] = await store.find(PRICES, [], { limit: 1, newestFirst: true });
	if (!newest) return undefined;
	return await transact(ledger, async (transaction) => {
		const book = await openBook(transaction);
		const datedMs = Date.parse(newest.saved_at);
		// A date that was typed by hand can be missing, or lie ahead.
		const isDated = datedMs <= transaction.now;
		if (book.pricesSavedMs > 0 && !(isDated && datedMs > book.pricesSavedMs)) return undefined;
		const tables = await PriceTables.open(transaction);
		const { all } = tables;
		const rows = latestRows(await store.find(PRICES, []));
		const meter = attempt(() => storedMeterConfig(rows) ?? DEFAULT_METER);
		const prices = attempt(() => readPriceBook(rows));
		if (meter instanceof BillingError)
			return all.length > 0 ? undefined : new OldPricesError(meter);
		if (prices instanceof BillingError)
			return all.length > 0 ? undefined : new OldPricesError(prices, meter);
		const last = all.at(-1);
		if (!last && (await store.find(LEDGER, [], { limit: 1 })).length === 0) {
			raise(await transaction.open(ALERTS), NO_LEDGER_FOUND, transaction.now);
		}
		book.pricesSavedMs = isDated ? datedMs : transaction.now;
		const table = {
			savedMs: book.pricesSavedMs,
			meter,
			cardName: last?.cardName ?? DEFAULT_CARD_NAME,
			free: last?.free ?? { total: 0, byModel: [] },
			monthlyCredit: last?.monthlyCredit ?? '0',
			isTakenOver: true,
		};
		tables.add(table, priceTable(prices));
		return undefined;
	});
}
