// What OpenTelemetry has registered in this process. It is read from the API's registry, and not through the API, since
// an API ignores whatever an older one registered: an agent often brings 1.9 to an app that has 1.10.
import {
  type Context,
  context,
  type ContextManager,
  diag,
  type MeterProvider,
  metrics,
  type Span,
  trace,
  type TracerProvider,
} from '@opentelemetry/api';
import type { LoggerProviderLike } from '../options/types.js';
import type { FaultLogger } from '../support/guard.js';

// The two logs APIs register their provider in separate globals. Reading both needs neither to be installed.
const API = Symbol.for('opentelemetry.js.api.1');
const API_LOGS = Symbol.for('io.opentelemetry.js.api.logs');
const API_LOGS_PROTOCOL = 1;

interface Globals {
  [API]?: {
    context?: ContextManager;
    trace?: TracerProvider;
    metrics?: MeterProvider;
    logs?: LoggerProviderLike;
    diag?: FaultLogger;
  };
  [API_LOGS]?: (protocol: number) => LoggerProviderLike;
}

const globals = globalThis as Globals;

export function contextManager(): Pick<ContextManager, 'active' | 'with'> {
  return globals[API]?.context ?? context;
}

export function activeContext(): Context {
  return contextManager().active();
}

export function activeSpan(): Span | undefined {
  return trace.getSpan(activeContext());
}

export function globalTracerProvider(): TracerProvider {
  return globals[API]?.trace ?? trace.getTracerProvider();
}

export function globalMeterProvider(): MeterProvider {
  return globals[API]?.metrics ?? metrics.getMeterProvider();
}

export function hasTracesOrMetrics(): boolean {
  return (globals[API]?.trace ?? globals[API]?.metrics) !== undefined;
}

export function globalLoggerProvider(): LoggerProviderLike | undefined {
  return globals[API]?.logs ?? globals[API_LOGS]?.(API_LOGS_PROTOCOL);
}

/** OpenTelemetry's `diag`, for the faults that have no hook and so no logger of OpenFeature's. */
export const diagLogger: FaultLogger = {
  warn: (message: string, ...details: unknown[]) => (globals[API]?.diag ?? diag).warn(message, ...details),
  debug: (message: string, ...details: unknown[]) => (globals[API]?.diag ?? diag).debug(message, ...details),
};
