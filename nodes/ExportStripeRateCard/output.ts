import type { IExecuteFunctions } from 'n8n-workflow';
import { priceTable } from '../../lib/billing/rate-card/price-table';
import { toStoredPrices } from '../../lib/billing/rate-card/stored';
import { DEFAULT_METER } from '../../lib/pricing/layout';
import { toIso } from '../../lib/time';
import { isVersion1 } from '../shared/versions';
import type { Input } from './input';

/** The prices for later nodes, which take the layout and names from them. */
export function priceTableOut(context: IExecuteFunctions, input: Input, savedMs?: number) {
	const { book, meter, ratedByLedger, isLayoutOpen } = input;
	if (isVersion1(context) && !ratedByLedger) {
		return savedMs ? toStoredPrices(book, meter, savedMs) : priceTable(book);
	}
	// A guessed layout must not overrule the one that a later node would find in Stripe.
	const isGuess = isLayoutOpen && meter.eventName === DEFAULT_METER.eventName;
	return priceTable(book).map((row) => ({
		...row,
		...(savedMs && { saved_at: toIso(savedMs) }),
		...(!isGuess && { meter: JSON.stringify(meter) }),
		...(ratedByLedger && { rated_by_ledger: true }),
	}));
}
