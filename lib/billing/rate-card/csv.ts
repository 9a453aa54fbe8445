import { Decimal } from '../../decimal';
import type { PayloadKeys } from '../../pricing/layout';
import type { PriceBook } from '../../pricing/price-book';
import { writeCsv } from '../../tables';
import { priceTable } from './price-table';

const MIN_DECIMALS = 4;

const RATE_CARD_COLUMNS = [
	'model_id',
	'token_type',
	'currency',
	'unit_amount_decimal',
	'price_type',
	'tier_start_1k',
	'tier_end_1k',
	'rate_card_name',
] as const;

function padded(amount: string): string {
	const price = new Decimal(amount);
	return price.toFixed(Math.max(price.dp(), MIN_DECIMALS));
}

/** Its `unit_amount_decimal` is major units per 1K, unlike the API field of the same name. */
export const rateCardCsv = (book: PriceBook, cardName: string): string =>
	writeCsv(
		RATE_CARD_COLUMNS,
		priceTable(book).map((row) => ({
			...row,
			unit_amount_decimal: padded(row.client_price_per_1k),
			rate_card_name: cardName,
		})),
	);

export function dimensionsCsv({ prices }: PriceBook, keys: PayloadKeys): string {
	const rows = (dimension_key: string, values: string[]) =>
		[...new Set(values)].map((allowed_value) => ({ dimension_key, allowed_value }));
	const models = prices.map(({ model }) => model);
	const tokenTypes = prices.map(({ tokenType }) => tokenType);
	return writeCsv(
		['dimension_key', 'allowed_value'],
		[...rows(keys.model, models), ...rows(keys.tokenType, tokenTypes)],
	);
}
