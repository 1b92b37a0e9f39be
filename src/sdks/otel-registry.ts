// What OpenTelemetry has registered in this process. It is read from the API's registry, and not through the API, since
// an API ignores whatever an older one registered: an agent often brings 1.9 to an app that has 1.10.
import { type ContextManager, diag, type MeterProvider, type TracerProvider } from '@opentelemetry/api';
import type { LoggerProviderLike } from '../options/types.js';
import type { FaultLogger } from '../support/guard.js';

const API = Symbol.for('opentelemetry.js.api.1');

interface Registry {
  context?: ContextManager;
  trace?: TracerProvider;
  metrics?: MeterProvider;
  logs?: LoggerProviderLike;
  diag?: FaultLogger;
}

export function registry(): Registry | undefined {
  return (globalThis as { [API]?: Registry })[API];
}

/** OpenTelemetry's `diag`, for the faults that have no hook and so no logger of OpenFeature's. */
export const diagLogger: FaultLogger = {
  warn: (message: string, ...details: unknown[]) => (registry()?.diag ?? diag).warn(message, ...details),
  debug: (message: string, ...details: unknown[]) => (registry()?.diag ?? diag).debug(message, ...details),
};
