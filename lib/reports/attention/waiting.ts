import { sum } from '../../decimal';
import { BillingError } from '../../errors';
import { PriceTables } from '../../ledger/books/price-tables';
import { inspect } from '../../ledger/books/transaction';
import { readDelivery } from '../../ledger/inbox';
import type { Ledger } from '../../ledger/ledger';
import { ROWS_PER_LOT } from '../../ledger/limits';
import { amountFor } from '../../pricing/tiers';
import type { Usage } from '../../usage/types';

const MAX_PRICED_RECORDS = 2000;

/** At the first tier's price. Usage with no price counts as nothing. */
export function listPriceOf(tables: PriceTables, usage: Usage[]) {
	const lines = usage.flatMap((one) => {
		const rated = tables.rate(one, Date.parse(one.timestamp));
		return rated instanceof BillingError ? [] : rated.lines;
	});
	return sum(lines.map(({ quantity, price }) => amountFor(quantity, price.tiers[0].pricePer1k)));
}

/** What the next run will take. Of a long inbox only the start is read, and `isAll` is then false. */
export async function readWaiting(ledger: Ledger) {
	const rows = await ledger.store.find(ledger.tables.inbox, [], { limit: ROWS_PER_LOT });
	const records = rows.reduce((total, row) => total + row.records, 0);
	const usage: Usage[] = [];
	for (const row of rows) {
		if (usage.length >= MAX_PRICED_RECORDS) break;
		usage.push(...(await readDelivery(ledger, row)).usage);
	}
	const tables = await inspect(ledger, PriceTables.open);
	return {
		records,
		amount: listPriceOf(tables, usage),
		currency: tables.isEmpty ? undefined : tables.bookOf(tables.latest).currency,
		isAll: rows.length < ROWS_PER_LOT && usage.length >= records,
	};
}

export type Waiting = Awaited<ReturnType<typeof readWaiting>>;
