import type { Decimal } from '../decimal';

export type PriceType = 'flat' | 'volume' | 'graduated';

/** One price: a model, a token type and a tier. Money is a decimal string in major units. */
export interface PriceRow {
	provider: string;
	model_id: string;
	token_type: string;
	/** ISO 4217, upper case. */
	currency: string;
	cost_per_1k: string;
	overhead_per_1k: string;
	markup: string;
	client_price_per_1k: string;
	gross_margin_per_1k: string;
	gross_margin_pct: string | null;
	price_type: PriceType;
	tier_start_1k: number | null;
	/** Inclusive. Null is unbounded. */
	tier_end_1k: number | null;
	discount_pct: string;
	/** Other names of the model, separated by commas. */
	aliases: string;
	/** A request with more input tokens than this takes the long-context prices. */
	long_context_threshold: number | null;
	/** What 1 USD is worth, where the prices are in another currency and the rate is known. */
	usd_exchange_rate?: string;
	warnings: string[];
}

/** What the provider charges for one model. */
export interface ModelCost {
	provider: string;
	id: string;
	aliases: string[];
	/** Names that the user may call it by, but that in usage mean the maker's model. */
	hostAliases?: string[];
	longContextThreshold: number | null;
	/** Absent where the row does not say. */
	currency?: string;
	/** A sign such as € that was written beside a cost. */
	currencySign?: string;
	/** By rate class. */
	costsPer1k: Map<string, Decimal>;
	warnings: string[];
}
