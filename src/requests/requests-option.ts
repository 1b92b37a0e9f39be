import type { TelemetryHookOptions } from '../options/types.js';
import { follow, SCOPE } from '../sdks/opentelemetry.js';
import { behindProxy, diagLogger, globalLoggerProvider, globalTracerProvider, hasStarted } from '../sdks/registered.js';
import { waitUntil } from '../sdks/wait.js';
import type { FaultLogger, Guard } from '../support/guard.js';
import { addToLogging, addToTracing } from './add-processors.js';
import { checkForSpans } from './missing-spans.js';

/**
 * Applies a hook's option `requests` to the SDK, now or when that starts.
 * @returns a function for each evaluation, which finds an SDK that has started since, and warns of what has gone wrong
 */
export function applyRequests(
  { requests, meterProvider }: TelemetryHookOptions,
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

  const tracing = follow(
    () => behindProxy(globalTracerProvider()),
    (provider) => (hasStarted(globalTracerProvider(), SCOPE) ? addToTracing(provider, options, hookLogger) : undefined),
  );
  const logging = follow(globalLoggerProvider, (provider) => addToLogging(provider, options));

  function apply(): string | undefined {
    return guard.attempt('adding the processors', lastLogger, () => {
      const forSpans = tracing();
      const forLogs = logging();
      return forSpans ?? forLogs;
    });
  }

  // The first request starts before its first evaluation, so the span processor should not wait for that.
  waitUntil(() => {
    apply();
    return (
      guard.attempt('finding the tracer provider', diagLogger, () => hasStarted(globalTracerProvider(), SCOPE)) ?? true
    );
  });

  const checkSpan = checkForSpans((message) => guard.warn(message, lastLogger));
  return (logger) => {
    lastLogger = logger;
    checkSpan();
    const problem = apply();
    if (problem) guard.warn(problem, logger);
  };
}
