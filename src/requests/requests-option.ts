import type { TracerProvider } from '@opentelemetry/api';
import type { LoggerProviderLike, TelemetryHookOptions } from '../options/types.js';
import { followTracerProvider, globalLoggerProvider } from '../sdks/otel-providers.js';
import { diagLogger } from '../sdks/otel-registry.js';
import type { FaultLogger, Guard } from '../support/guard.js';
import { follow } from '../support/memo.js';
import { addToLogging, addToTracing } from './add-processors.js';
import { checkForSpans } from './missing-spans.js';
import { waitForSdk } from './wait-for-sdk.js';

/**
 * Applies a hook's option `requests` to the global SDK, now or when that starts, and to the hook's own providers.
 * @returns a function for each evaluation, which finds an SDK that has started since, and warns of what has gone wrong
 */
export function applyRequests(
  { requests, meterProvider, tracerProvider, loggerProvider }: TelemetryHookOptions,
  guard: Guard,
): (logger: FaultLogger) => void {
  const options = typeof requests === 'object' ? { ...requests } : {};
  options.meterProvider ??= meterProvider;
  // The options were given to the hook, so the processor's warnings go where the hook's do.
  let lastLogger = diagLogger;
  const hookLogger: FaultLogger = {
    warn: (...line: unknown[]) => (guard.logger ?? lastLogger).warn(...line),
    debug: (...line: unknown[]) => (guard.logger ?? lastLogger).debug(...line),
  };

  const toTracing = (provider: TracerProvider): string | undefined => addToTracing(provider, options, hookLogger);
  const toLogging = (provider: LoggerProviderLike): string | undefined => addToLogging(provider, options);
  const globalTracing = followTracerProvider();
  // Each acts once on a provider, and from then on repeats its warning.
  const steps = [follow(globalTracing, toTracing), follow(globalLoggerProvider, toLogging)];
  if (tracerProvider) steps.push(follow(followTracerProvider(tracerProvider), toTracing));
  if (loggerProvider) steps.push(follow(() => loggerProvider, toLogging));

  let warning: string | undefined;
  function applySteps(): boolean {
    warning = steps.map((step) => step()).find(Boolean);
    return globalTracing() !== undefined;
  }
  const apply = waitForSdk(() => guard.attempt('adding the processors', lastLogger, applySteps) ?? true);
  const checkSpan = checkForSpans((message) => guard.warn(message, lastLogger));

  return (logger) => {
    lastLogger = logger;
    apply();
    if (warning) guard.warn(warning, logger);
    checkSpan();
  };
}
