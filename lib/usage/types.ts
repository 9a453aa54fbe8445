/** Each has a count in a usage record, named `<type>_tokens`. */
export const TOKEN_TYPES = ['input', 'output', 'cache', 'cache_write'] as const;

/** Four disjoint counts, and the parts of them that a provider may price apart. */
export interface TokenCounts {
	input_tokens: number;
	output_tokens: number;
	cache_tokens: number;
	cache_write_tokens: number;
	/** Part of `cache_write_tokens`. */
	cache_write_1h_tokens?: number;
	/** Part of `input_tokens`. */
	input_audio_tokens?: number;
	/** Part of `output_tokens`. */
	output_audio_tokens?: number;
	/** Part of `cache_tokens`. */
	cache_audio_tokens?: number;
	/** Part of `input_tokens`. */
	input_image_tokens?: number;
	/** Part of `output_tokens`. */
	output_image_tokens?: number;
	/** Part of `cache_tokens`. */
	cache_image_tokens?: number;
	/** Part of `input_tokens`. */
	input_video_tokens?: number;
	/** Part of `output_tokens`. */
	output_video_tokens?: number;
}

/** What a reply says of its own price. Each is absent in the ordinary case. */
export interface PriceTerms {
	/** In lower case, such as `priority` or `flex`. The batch tier is `batch_api`. */
	service_tier?: string;
	/** `fast` for Anthropic's fast mode. */
	speed?: string;
	/** Where inference was pinned to, in lower case, such as `us`. */
	inference_geo?: string;
	/** Who served the request, in lower case, such as `aws`, `azure` or `openrouter`. */
	host?: string;
	web_search_calls?: number;
	file_search_calls?: number;
	/** How many requests a sum holds. */
	request_calls?: number;
	/** What a gateway says that the whole request cost, fees included. A decimal string. */
	stated_cost_usd?: string;
}

export interface UsageHeader {
	/** Unique at the source. Usage whose customer and id were seen before is dropped. */
	id?: string;
	stripe_customer_id?: string;
	/** A gateway's consumer, user or subject, for usage that has no Stripe customer yet. */
	customer_ref?: string;
	model: string;
	/** ISO 8601 in UTC, with milliseconds. */
	timestamp: string;
	/** The input named no time, so `timestamp` is that of reading it. Set only on request. */
	untimed?: boolean;
	/** The reservation that a check made for this usage. */
	hold_id?: string;
	/** Counted by a tokenizer, and not by the provider. */
	estimated?: boolean;
	/** A report bucket or a streamed message, which may come again with larger counts. Only its growth is new usage. */
	cumulative?: boolean;
	/** Where a report's bucket ends, if the report says so. */
	report_end_time?: string;
	/** Totals of different batches are kept apart, and are different meter events. */
	batch?: string;
	warnings?: string[];
}

/** One request, or one bucket of a provider's usage report. */
export interface UsageRecord extends UsageHeader, TokenCounts, PriceTerms {
	/** Made through the provider's batch API. */
	batch_api?: boolean;
	/** Set where the source knows. Otherwise the request's own input size decides. */
	long_context?: boolean;
	/** The sum of many requests, so its counts say nothing of the size of one. False for one that grows. */
	summed?: boolean;
	/** For a span: the id that the span above it would have as a record, or `root`. */
	parent_id?: string;
	/** For a span: the provider's id of the reply. */
	response_id?: string;
	/** For a span: the instrumentation that made it. */
	span_scope?: string;
	/** For a span: how long it lasted. */
	span_ms?: number;
	/**
	 * A `wrapper` sums calls of the sender's own process, which should have spans of their own. An
	 * `agent` may be one too, or may be hosted elsewhere.
	 */
	span_role?: 'wrapper' | 'agent';
}

/** An amount of one token type, or of something else (`unit`). It may be fractional. */
export interface Quantity extends UsageHeader {
	token_type: string;
	/** A decimal string. */
	value: string;
	/** Further fields that the amount is grouped by. They go into the event's payload. */
	dimensions?: Record<string, string>;
}

export type Usage = UsageRecord | Quantity;

export const isQuantity = (usage: Usage): usage is Quantity => 'token_type' in usage;

const AMOUNT_FIELD = /^value$|_(tokens|calls)$/;

/**
 * The fields that hold counts or a value. A stated cost is among them only where it grows with the
 * counts, since two reports of one request may round it differently.
 */
export function amountsOf(usage: Usage): Array<[string, number | string]> {
	const amounts: Array<[string, number | string]> = [];
	// This runs for every record, and Object.entries takes several times as long.
	for (const field in usage) {
		if (!AMOUNT_FIELD.test(field) && !(field === 'stated_cost_usd' && usage.cumulative)) continue;
		amounts.push([field, usage[field as keyof Usage] as number | string]);
	}
	return amounts;
}

/** Usage of one customer, model and token type in one UTC hour or day. */
export interface Total {
	stripe_customer_id: string;
	model: string;
	token_type: string;
	/** A decimal string where a number would not be exact. */
	value: number | string;
	/** The time of the newest usage, because the start of the hour may precede the subscription. */
	timestamp: string;
	/** Absent for an hour. */
	period?: 'day';
	batch?: string;
	dimensions?: Record<string, string>;
	/** Some of it was counted by a tokenizer. */
	estimated?: boolean;
	/** What it is the sum of, by which a later run can tell what was posted already. */
	records?: Summand[];
}

export interface Summand {
	id?: string;
	value: number | string;
	/** Absent where the input named no time. */
	timestamp?: string;
	/** It is not one request or event. */
	is_sum?: true;
}

/** Input that could not be read as usage. It is kept so that it can be mended and read again. */
export interface RejectedUsage {
	status: 'rejected';
	/** The cause and the fix. */
	reason: string;
	/** The input, without prompt or completion text. */
	data: unknown;
}

/** A trace's customer, for its model calls that came in another export and name none. */
export interface CustomerLink {
	/** The `customer_ref` of those calls, `trace:<traceId>`. */
	ref: string;
	/** A Stripe customer, or a name for the customer table. */
	customer: string;
}
