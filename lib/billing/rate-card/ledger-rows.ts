import { latestRows } from '../../pricing/price-rows';

/** Whether these prices are the ledger's. A sheet or a CSV file gives the mark back as text. */
export const isRatedByLedger = (rows: readonly object[]): boolean =>
	latestRows(rows).some((row) => String(row.rated_by_ledger).toLowerCase() === 'true');
