// The real OpenTelemetry SDK, registered globally, with processors that discard.
import { context, metrics, trace } from '@opentelemetry/api';
import { logs } from '@opentelemetry/api-logs';
import { AsyncLocalStorageContextManager } from '@opentelemetry/context-async-hooks';
import { LoggerProvider } from '@opentelemetry/sdk-logs';
import { MeterProvider, MetricReader } from '@opentelemetry/sdk-metrics';
import { AlwaysOffSampler, TracerProvider } from '@opentelemetry/sdk-trace';

class Reader extends MetricReader {
  protected async onForceFlush(): Promise<void> {}
  protected async onShutdown(): Promise<void> {}
}

export const discard = { onStart() {}, onEnd() {}, onEmit() {}, async forceFlush() {}, async shutdown() {} };

export const reader = new Reader();
context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
trace.setGlobalTracerProvider(new TracerProvider({ spanProcessors: [discard] }));
logs.setGlobalLoggerProvider(new LoggerProvider({ processors: [discard] }));
metrics.setGlobalMeterProvider(new MeterProvider({ readers: [reader] }));

/** The option `requests` adds its processors to the global provider, so only its contender takes spans from that. */
export const globalTracer = trace.getTracer('app');
export const sampledTracer = new TracerProvider({ spanProcessors: [discard] }).getTracer('app');
export const unsampledTracer = new TracerProvider({ sampler: new AlwaysOffSampler() }).getTracer('app');
