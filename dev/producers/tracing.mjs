import { trace } from '@opentelemetry/api';
import { OTLPTraceExporter as JsonExporter } from '@opentelemetry/exporter-trace-otlp-http';
import { OTLPTraceExporter as ProtobufExporter } from '@opentelemetry/exporter-trace-otlp-proto';
import {
	BatchSpanProcessor,
	NodeTracerProvider,
	SimpleSpanProcessor,
} from '@opentelemetry/sdk-trace-node';

/** The exporters take their address and headers from the standard OTEL_ variables. */
const TRANSPORTS = {
	'json-batch': () => new BatchSpanProcessor(new JsonExporter()),
	// Each span is an export of its own, so a parent and its child never arrive together.
	'protobuf-single': () => new SimpleSpanProcessor(new ProtobufExporter({ compression: 'gzip' })),
};

export function startTracing(transport) {
	const provider = new NodeTracerProvider({ spanProcessors: [TRANSPORTS[transport]()] });
	provider.register();
	return provider;
}

/** Runs `work` in a span of the application's own, which alone names the customer. */
export const forCustomer = (customer, work) =>
	trace
		.getTracer('shop')
		.startActiveSpan('POST /ask', { attributes: { 'user.id': customer } }, async (span) => {
			await work();
			span.end();
		});
