// OpenTelemetry as a page usually sets it up. Nothing here knows of flags.
import { metrics } from '@opentelemetry/api';
import { logs } from '@opentelemetry/api-logs';
import { OTLPLogExporter } from '@opentelemetry/exporter-logs-otlp-http';
import { OTLPMetricExporter } from '@opentelemetry/exporter-metrics-otlp-http';
import { OTLPTraceExporter } from '@opentelemetry/exporter-trace-otlp-http';
import { registerInstrumentations } from '@opentelemetry/instrumentation';
import { FetchInstrumentation } from '@opentelemetry/instrumentation-fetch';
import { UserInteractionInstrumentation } from '@opentelemetry/instrumentation-user-interaction';
import { resourceFromAttributes } from '@opentelemetry/resources';
import { BatchLogRecordProcessor, LoggerProvider } from '@opentelemetry/sdk-logs';
import { MeterProvider, PeriodicExportingMetricReader } from '@opentelemetry/sdk-metrics';
import { BatchSpanProcessor, WebTracerProvider } from '@opentelemetry/sdk-trace-web';

// Without an id of its own, each tab would overwrite the others' series in Prometheus.
const resource = resourceFromAttributes({ 'service.name': 'editor-page', 'service.instance.id': crypto.randomUUID() });
const to = (signal: string): { url: string } => ({ url: `${location.origin}/v1/${signal}` });
// Short, so that there is something to see at once.
const scheduledDelayMillis = 500;

export function startTelemetry(): void {
  new WebTracerProvider({
    resource,
    spanProcessors: [new BatchSpanProcessor(new OTLPTraceExporter(to('traces')), { scheduledDelayMillis })],
  }).register();

  logs.setGlobalLoggerProvider(
    new LoggerProvider({
      resource,
      processors: [new BatchLogRecordProcessor({ exporter: new OTLPLogExporter(to('logs')), scheduledDelayMillis })],
    }),
  );

  metrics.setGlobalMeterProvider(
    new MeterProvider({
      resource,
      readers: [
        new PeriodicExportingMetricReader({
          exporter: new OTLPMetricExporter(to('metrics')),
          exportIntervalMillis: 2000,
        }),
      ],
    }),
  );

  registerInstrumentations({
    instrumentations: [new FetchInstrumentation({ ignoreUrls: [/\/v1\//] }), new UserInteractionInstrumentation()],
  });
}
