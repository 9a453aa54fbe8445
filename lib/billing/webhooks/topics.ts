/** Stripe sends thin and snapshot events to separate destinations, each with its own secret. */
const PAYLOADS = ['thin', 'snapshot'] as const;
export type Payload = (typeof PAYLOADS)[number];

/** What a user can listen for, and the Stripe events behind each. */
const TOPICS = {
	meterError: {
		payload: 'thin',
		types: ['v1.billing.meter.error_report_triggered', 'v1.billing.meter.no_meter_found'],
	},
	usageAlert: { payload: 'snapshot', types: ['billing.alert.triggered'] },
	invoicePaid: { payload: 'snapshot', types: ['invoice.paid'] },
	invoicePaymentFailed: { payload: 'snapshot', types: ['invoice.payment_failed'] },
} satisfies Record<string, { payload: Payload; types: string[] }>;

export type Topic = keyof typeof TOPICS;

export const topicOf = (type: unknown, among: Topic[]): Topic | undefined =>
	among.find((topic) => TOPICS[topic].types.some((name) => name === type));

export const eventTypesFor = (topics: Topic[], payload: Payload): string[] =>
	topics
		.filter((topic) => TOPICS[topic].payload === payload)
		.flatMap((topic) => TOPICS[topic].types)
		.sort();

export const payloadsFor = (topics: Topic[]): Payload[] =>
	PAYLOADS.filter((payload) => eventTypesFor(topics, payload).length > 0);
