/* global Response */
import { OpenFeature } from '@openfeature/server-sdk';
import { context, metrics } from '@opentelemetry/api';
import { AsyncLocalStorageContextManager } from '@opentelemetry/context-async-hooks';
import { MeterProvider, MetricReader } from '@opentelemetry/sdk-metrics';
import { TracerProvider } from '@opentelemetry/sdk-trace';
import { observeProviderEvents, TelemetryHook } from 'openfeature-otel-hooks';
import { provider, read } from './flags.mjs';

// At module scope, and before any meter provider.
OpenFeature.addHooks(new TelemetryHook());
observeProviderEvents(OpenFeature);

export default {
  async fetch() {
    const reader = new MetricReader();
    metrics.setGlobalMeterProvider(new MeterProvider({ readers: [reader] }));
    context.setGlobalContextManager(new AsyncLocalStorageContextManager());
    await OpenFeature.setProviderAndWait(provider);
    const { attributes } = await new TracerProvider()
      .getTracer('app')
      .startActiveSpan('request', (span) => read('a').then(() => span));
    const [{ metrics: collected }] = (await reader.collect()).resourceMetrics.scopeMetrics;
    return Response.json({ attributes, metrics: collected.map(({ descriptor }) => descriptor.name) });
  },
};
