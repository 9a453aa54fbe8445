/** A meter event as Stripe's v2 API takes it, with what posting needs to know of it. */
export interface PreparedEvent {
	event_name: string;
	identifier: string;
	/** ISO 8601 in UTC. */
	timestamp: string;
	payload: Record<string, string>;
	stripe_customer_id: string;
	/** No attempt starts after this time, because Stripe may have forgotten an earlier one. */
	send_before?: string;
	/** The mode of the key that it was prepared with. A key of the other mode does not post it. */
	livemode?: boolean;
	/** The frozen time of the customer's test clock, which `timestamp` is checked against. */
	test_clock_time?: string;
}

/** An event with no time is counted when it arrives, and is the same request on every retry. */
export type OutgoingEvent = Omit<PreparedEvent, 'timestamp'> & { timestamp?: string };

/** `rejected` is final. `failed` may be tried again. */
export type EventStatus = 'sent' | 'duplicate' | 'skipped' | 'rejected' | 'failed';

export interface Delivery {
	status: EventStatus;
	reason: string;
	/** An attempt got no clear answer, so Stripe may hold the event although it is not `sent`. */
	in_doubt: boolean;
}

export const MAX_EVENT_AGE_DAYS = 35;
export const MAX_EVENT_LEAD_MINUTES = 5;
export const MAX_EVENT_VALUE = 999_999_999_999_999;
