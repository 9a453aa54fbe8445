// Where the dialects of OpenTelemetry name a span, its model and its customer.

export const attribute = (...names: string[]) =>
	names.flatMap((name) => [`attributes.${name}`, name]);

export const SPAN_MODEL = attribute(
	...['gen_ai.response.model', 'ai.response.model', 'llm.model_name', 'embedding.model_name'],
	...['gen_ai.request.model', 'ai.model.id'],
);

export const SPAN_CUSTOMER_ID = attribute(
	...[
		'',
		'ai.telemetry.metadata.',
		'traceloop.association.properties.',
		'trace.metadata.',
		'metadata.',
		'ai.settings.context.',
		'langsmith.metadata.',
	].map((prefix) => `${prefix}stripe_customer_id`),
);

export const SPAN_CUSTOMER_REF = attribute(
	...[
		'',
		'ai.telemetry.metadata.',
		'traceloop.association.properties.',
		'trace.metadata.',
		'metadata.',
	].map((prefix) => `${prefix}customer_ref`),
	...[
		'user.id',
		'enduser.id',
		'langfuse.user.id',
		'ai.telemetry.metadata.userId',
		'ai.telemetry.metadata.user_id',
	],
	...['traceloop.association.properties.customer_id', 'traceloop.association.properties.user_id'],
);

export const TRACE_ID = ['traceId', 'trace_id', 'context.trace_id', '_spanContext.traceId'];
export const SPAN_ID = ['spanId', 'span_id', 'context.span_id', '_spanContext.spanId'];
