// A function that holds its providers, and whose process ends as soon as it has returned.
import process from 'node:process';
import { OpenFeature } from '@openfeature/server-sdk';
import { OTLPMetricExporter } from '@opentelemetry/exporter-metrics-otlp-http';
import { OTLPTraceExporter } from '@opentelemetry/exporter-trace-otlp-http';
import { MeterProvider, PeriodicExportingMetricReader } from '@opentelemetry/sdk-metrics';
import { BatchSpanProcessor, TracerProvider } from '@opentelemetry/sdk-trace';
import { TelemetryHook } from 'openfeature-otel-hooks';
import { provider, read } from './flags.mjs';
import { flushAfter } from './recipe.mjs';

const tracerProvider = new TracerProvider({
  spanProcessors: [new BatchSpanProcessor({ exporter: new OTLPTraceExporter() })],
});
const meterProvider = new MeterProvider({
  readers: [new PeriodicExportingMetricReader({ exporter: new OTLPMetricExporter() })],
});
OpenFeature.addHooks(new TelemetryHook({ signals: ['span', 'metrics'], tracerProvider, meterProvider }));
OpenFeature.setProvider(provider);

await flushAfter(() => Promise.all([read('a'), read('a')]), [tracerProvider, meterProvider]);
process.exit();
