import { registerOTel } from '@vercel/otel';

export async function register() {
  const { env } = globalThis.process;
  if (env.NEXT_RUNTIME !== 'nodejs') return;
  const { OpenFeature } = await import('@openfeature/server-sdk');
  const { OTLPMetricExporter } = await import('@opentelemetry/exporter-metrics-otlp-http');
  const { PeriodicExportingMetricReader } = await import('@opentelemetry/sdk-metrics');
  const { TelemetryHook } = await import('openfeature-otel-hooks');

  if (!env.UNDER_AGENT) {
    const reader = new PeriodicExportingMetricReader({ exporter: new OTLPMetricExporter(), exportIntervalMillis: 200 });
    registerOTel({ serviceName: 'shop', metricReaders: [reader] });
  }
  OpenFeature.addHooks(new TelemetryHook({ requests: true }));
  const resolveStringEvaluation = async (_key, _default, { variant }) => ({ value: variant, variant });
  OpenFeature.setProvider({ metadata: { name: 'test' }, resolveStringEvaluation });
}
