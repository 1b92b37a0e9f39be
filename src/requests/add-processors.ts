// What the option `requests` does to one provider. Each function returns a warning if some of that could not be done.
import type { TracerProvider } from '@opentelemetry/api';
import type { LoggerProviderLike, RequestsOptions } from '../options/types.js';
import { SCOPE } from '../sdks/otel-providers.js';
import { logProcessorsOf, type ProcessorList, recordUnsampled, spanProcessorsOf } from '../sdks/sdk-internals.js';
import type { FaultLogger } from '../support/guard.js';
import { ownProcessors } from './own-processors.js';
import { FlagLogRecordProcessor } from './processors/flag-log-record-processor.js';
import { AddedSpanProcessor } from './processors/flag-span-processor.js';

const FOREIGN_TRACER =
  'the option "requests" cannot add a processor to this tracer provider, so requests are not measured by variant. ' +
  'If its set-up takes span processors, list FlagSpanProcessor there. Then, or if not, remove the option.';
const FOREIGN_LOGGER =
  'the option "requests" cannot add a processor to this logger provider, so error logs get no flags. ' +
  'Add getRequestFlags() to what you log.';
const FIXED_SAMPLER =
  'the option "includeUnsampled" cannot change this sampler, so only sampled requests are measured. ' +
  "Wrap it in the SDK's createAlwaysRecordSampler, and remove the option.";

export function addToTracing(
  provider: TracerProvider,
  { includeUnsampled, meterProvider, flags, spanAttributes, isError, ignore }: RequestsOptions,
  logger: FaultLogger,
): string | undefined {
  const list = spanProcessorsOf(provider);
  if (!list) return FOREIGN_TRACER;
  const options = { meterProvider, flags, spanAttributes, isError, ignore };
  const lostOptions = addOnce(list, options, () => new AddedSpanProcessor(options, logger));
  return includeUnsampled && !recordUnsampled(provider, SCOPE) ? FIXED_SAMPLER : lostOptions;
}

export function addToLogging(provider: LoggerProviderLike, { minSeverity }: RequestsOptions): string | undefined {
  const list = logProcessorsOf(provider);
  return list ? addOnce(list, { minSeverity }, () => new FlagLogRecordProcessor({ minSeverity })) : FOREIGN_LOGGER;
}

/** Returns a warning if the provider has its processor already, and that has other options than these. */
function addOnce(list: ProcessorList, options: RequestsOptions, create: () => object): string | undefined {
  const present = list.processors.map((processor) => ownProcessors.find(processor)).find(Boolean);
  if (!present) {
    list.addFirst(create());
    return undefined;
  }
  const names = Object.keys(options) as (keyof RequestsOptions)[];
  // As text, since two hooks that mean the same each have arrays and functions of their own.
  const lost = names.filter(
    (name) =>
      options[name] !== undefined && (present[name] === undefined || String(options[name]) !== String(present[name])),
  );
  if (lost.length === 0) return undefined;
  return `the SDK has its flag processor already, so "requests" cannot apply ${lost.join(' and ')}. Give the options to the first.`;
}
