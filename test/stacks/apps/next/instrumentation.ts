import { registerOTel } from '@vercel/otel';

export async function register() {
  if (process.env.NEXT_RUNTIME !== 'nodejs') return;
  const { OpenFeature } = await import('@openfeature/server-sdk');
  const { OTLPMetricExporter } = await import('@opentelemetry/exporter-metrics-otlp-http');
  const { PeriodicExportingMetricReader } = await import('@opentelemetry/sdk-metrics');
  const { FlagSpanProcessor, TelemetryHook } = await import('openfeature-otel-hooks');

  registerOTel({
    serviceName: 'shop',
    spanProcessors: process.env.LIST_PROCESSOR ? [new FlagSpanProcessor(), 'auto'] : ['auto'],
    metricReaders: process.env.NO_READER
      ? undefined
      : [new PeriodicExportingMetricReader({ exporter: new OTLPMetricExporter(), exportIntervalMillis: 200 })],
  });
  if (!process.env.HOOK_IN_SHARED_MODULE) OpenFeature.addHooks(new TelemetryHook({ requests: true }));
  await import('./flags');
}
