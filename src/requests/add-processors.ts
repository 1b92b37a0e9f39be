import type { MeterProvider } from '@opentelemetry/api';
import type { RequestsOptions } from '../options/types.js';
import type { FaultLogger, Guard } from '../support/guard.js';
import { follow, SCOPE } from '../sdks/opentelemetry.js';
import { diagLogger, globalLoggerProvider, hasTracerProvider, tracerProviderBehindProxy } from '../sdks/registered.js';
import { logProcessorsOf, type ProcessorList, spanProcessorsOf } from '../sdks/sdk-internals.js';
import { waitUntil } from '../sdks/wait.js';
import { FlagLogRecordProcessor } from './flag-log-record-processor.js';
import { AddedSpanProcessor } from './flag-span-processor.js';
import { ownProcessors } from './own-processors.js';

const FOREIGN_TRACER =
  'the option "requests" cannot add a processor to this tracer provider, so requests are not measured by variant. ' +
  'If its set-up takes span processors, list FlagSpanProcessor there. Then, or if not, remove the option.';
const FOREIGN_LOGGER =
  'the option "requests" cannot add a processor to this logger provider, so error logs get no flags. ' +
  'Add getRequestFlags() to what you log.';

/**
 * Puts both processors first in the global SDK, now or when it starts.
 * @returns a function for each evaluation, which finds an SDK that has started since, and warns once if that went wrong
 */
export function addProcessors(
  { minSeverity, ...spanOptions }: RequestsOptions,
  meterProvider: MeterProvider | undefined,
  guard: Guard,
): (logger: FaultLogger) => void {
  spanOptions.meterProvider ??= meterProvider;
  // The options were given to the hook, so a callback's faults go where the hook's do.
  let lastLogger = diagLogger;
  const hookLogger: FaultLogger = {
    warn: (...line: unknown[]) => (guard.logger ?? lastLogger).warn(...line),
    debug: (...line: unknown[]) => (guard.logger ?? lastLogger).debug(...line),
  };

  const tracerProblem = follow(tracerProviderBehindProxy, (provider) => {
    if (!hasTracerProvider(SCOPE)) return undefined;
    const list = spanProcessorsOf(provider);
    return list ? addOnce(list, spanOptions, () => new AddedSpanProcessor(spanOptions, hookLogger)) : FOREIGN_TRACER;
  });
  const loggerProblem = follow(globalLoggerProvider, (provider) => {
    const list = logProcessorsOf(provider);
    return list ? addOnce(list, { minSeverity }, () => new FlagLogRecordProcessor({ minSeverity })) : FOREIGN_LOGGER;
  });

  function add(logger: FaultLogger): string | undefined {
    return guard.attempt('adding the processors', logger, () => {
      const forSpans = tracerProblem();
      const forLogs = loggerProblem();
      return forSpans ?? forLogs;
    });
  }

  // The first request starts before its first evaluation, so the span processor should not wait for that.
  waitUntil(() => {
    add(diagLogger);
    return guard.attempt('finding the tracer provider', diagLogger, () => hasTracerProvider(SCOPE)) ?? true;
  });

  let hasWarned = false;
  return (logger) => {
    lastLogger = logger;
    const problem = add(logger);
    if (problem === undefined || hasWarned) return;
    hasWarned = true;
    guard.warn(problem, logger);
  };
}

/** Returns a warning if the provider has its processor already, and that lacks some of these options. */
function addOnce(list: ProcessorList, options: RequestsOptions, create: () => object): string | undefined {
  const present = list.processors.map((processor) => ownProcessors.find(processor)).find(Boolean);
  if (!present) {
    list.addFirst(create());
    return undefined;
  }
  const names = Object.keys(options) as (keyof RequestsOptions)[];
  const lost = names.filter((name) => options[name] !== undefined && present[name] === undefined);
  if (lost.length === 0) return undefined;
  return `the SDK has its flag processor already, so "requests" cannot apply ${lost.join(' and ')}. Give the options to the first.`;
}
