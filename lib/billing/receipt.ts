/** An event that Stripe took. Times are ISO 8601 in UTC, and amounts are decimal strings. */
export type Receipt = {
	identifier: string;
	recorded_at: string;
	status: string;
	batch: string;
	event_name: string;
	stripe_customer_id: string;
	model: string;
	token_type: string;
	timestamp: string;
	/** What the meter counted: tokens, or spend units. */
	value: string;
	/** Tokens, or the amount of another quantity. */
	quantity: string;
	currency: string;
	/** Provider cost and overhead. */
	cost: string;
	/** At the first tier's price, before fees and credits. */
	price: string;
};
