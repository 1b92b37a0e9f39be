import { metrics } from '@opentelemetry/api';
import { logs } from '@opentelemetry/api-logs';
import tracer from 'dd-trace';

tracer.init({ flushInterval: 0, plugins: false });
new tracer.TracerProvider().register();
await import('./loop.mjs');
await metrics.getMeterProvider().reader?.forceFlush();
await logs.getLoggerProvider().forceFlush?.();
