// Once NodeSDK is given processors, it no longer picks the exporters of spans and logs from the environment.
import { OTLPLogExporter } from '@opentelemetry/exporter-logs-otlp-http';
import { OTLPTraceExporter } from '@opentelemetry/exporter-trace-otlp-http';
import { ZipkinExporter } from '@opentelemetry/exporter-zipkin';
import { ConsoleLogRecordExporter, type LogRecordExporter } from '@opentelemetry/sdk-logs';
import { ConsoleSpanExporter, type SpanExporter } from '@opentelemetry/sdk-trace';

function fromEnv<Exporter>(variable: string, known: Record<string, new () => Exporter>): Exporter[] {
  const names = (process.env[variable] || 'otlp').split(',').filter((name) => name !== 'none');
  return names.map((name) => {
    const Known = known[name];
    if (!Known) throw new Error(`${variable} takes ${Object.keys(known).join(', ')} or none, not "${name}"`);
    return new Known();
  });
}

export const spanExporters = fromEnv<SpanExporter>('OTEL_TRACES_EXPORTER', {
  otlp: OTLPTraceExporter,
  zipkin: ZipkinExporter,
  console: ConsoleSpanExporter,
});

export const logExporters = fromEnv<LogRecordExporter>('OTEL_LOGS_EXPORTER', {
  otlp: OTLPLogExporter,
  console: ConsoleLogRecordExporter,
});
