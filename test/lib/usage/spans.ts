const START = 1_796_115_600_000_000_000n;

export const span = (
	spanId,
	parentSpanId,
	attributes,
	{ scope = 'app', from = 0, to = 9, start = START, ...fields } = {},
) => ({
	scope: { name: scope },
	spans: [
		{
			traceId: 't',
			spanId,
			parentSpanId,
			kind: 3,
			startTimeUnixNano: `${start + BigInt(from * 1e9)}`,
			endTimeUnixNano: `${start + BigInt(to * 1e9)}`,
			attributes: Object.entries(attributes).map(([key, value]) => ({
				key,
				value: typeof value === 'number' ? { intValue: value } : { stringValue: value },
			})),
			...fields,
		},
	],
});
export const exportOf = (...scopeSpans) => ({ resourceSpans: [{ scopeSpans }] });
export const call = (input, more = {}) => ({
	'gen_ai.operation.name': 'chat',
	'gen_ai.request.model': 'm',
	'gen_ai.usage.input_tokens': input,
	'gen_ai.usage.output_tokens': 5,
	...more,
});
