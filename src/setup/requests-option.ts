import type { TracerProvider } from '@opentelemetry/api';
import type { LoggerProviderLike, TelemetryHookOptions } from '../options/types.js';
import type { Evaluation } from '../record/evaluation.js';
import type { Gate } from '../record/gate.js';
import { isInForce, settingsOf } from '../requests/processors/settings.js';
import { followTracerProvider, globalLoggerProvider } from '../sdks/otel-providers.js';
import { diagLogger } from '../sdks/otel-registry.js';
import { waitForSdk } from '../sdks/wait.js';
import { type FaultLogger, Guard } from '../support/guard.js';
import { follow } from '../support/memo.js';
import { addToLogging, addToTracing, type Warning } from './add-processors.js';
import { checkForSpans } from './missing-spans.js';

/**
 * Applies a hook's option `requests` to the global SDK, now or when that starts, and to the hook's own providers.
 * @returns a function for each evaluation, which finds an SDK that has started since, and warns of what cannot work
 */
export function applyRequests(
  hookOptions: TelemetryHookOptions,
  gate: Gate,
  isPreloaded: boolean,
): ((evaluation: Evaluation) => void) | undefined {
  const { requests, meterProvider, tracerProvider, loggerProvider } = hookOptions;
  if (!requests) return undefined;
  const { guard } = gate;
  const options = requests === true ? {} : { ...requests };
  options.meterProvider ??= meterProvider;
  options.includeUnsampled ??= true;
  // The options were given to the hook, so the processor's warnings go where the hook's do.
  let lastLogger = diagLogger;
  const hookLogger: FaultLogger = {
    warn: (...line: unknown[]) => (guard.logger ?? lastLogger).warn(...line),
    debug: (...line: unknown[]) => (guard.logger ?? lastLogger).debug(...line),
  };
  const settings = settingsOf(isPreloaded ? 'preload' : 'hook', options, new Guard('FlagSpanProcessor', hookLogger));

  const toTracing = (provider: TracerProvider): Warning => addToTracing(provider, settings);
  const toLogging = (provider: LoggerProviderLike): Warning => addToLogging(provider, settings);
  // Each acts once on a provider.
  const globalTracing = follow(followTracerProvider(), toTracing);
  const steps = [follow(globalLoggerProvider, toLogging)];
  if (tracerProvider) steps.push(follow(followTracerProvider(tracerProvider), toTracing));
  if (loggerProvider) steps.push(follow(() => loggerProvider, toLogging));

  let warning: string | undefined;
  function applySteps(): boolean {
    if (!isInForce(settings)) return true;
    const warningOfTracing = globalTracing();
    warning = warningOfTracing?.();
    for (const step of steps) {
      const warningOfStep = step();
      warning ??= warningOfStep?.();
    }
    return warningOfTracing !== undefined;
  }
  /** Returns whether the SDK has started. */
  const apply = (): boolean => guard.attempt('adding the processors', lastLogger, applySteps) ?? true;
  // A request starts before its first evaluation, so the processors should not wait for that.
  const lookForSdk = waitForSdk(apply);
  const checkSpan = checkForSpans((message) => guard.warn(message, lastLogger));

  return (evaluation) => {
    lastLogger = evaluation.hookContext.logger;
    lookForSdk();
    if (warning) guard.warn(warning, lastLogger);
    checkSpan();
  };
}
