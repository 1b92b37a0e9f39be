// What the option `requests` does to one provider.
import type { Span, TracerProvider } from '@opentelemetry/api';
import type { LoggerProviderLike, RequestsOptions } from '../options/types.js';
import { isSameOption, LOG_PROCESSOR_RULES, SPAN_PROCESSOR_RULES } from '../options/validate.js';
import { addedLogProcessor } from '../requests/processors/flag-log-record-processor.js';
import { addedSpanProcessor } from '../requests/processors/flag-span-processor.js';
import { listedSettings, ProviderSettings, type Settings } from '../requests/processors/settings.js';
import { standInFor } from '../requests/unsampled.js';
import { activeContext } from '../sdks/otel-context.js';
import { perProvider, SCOPE } from '../sdks/otel-providers.js';
import * as sdk from '../sdks/sdk-internals.js';
import { follow } from '../support/memo.js';

const FOREIGN_TRACER =
  'the option "requests" cannot add a processor to this tracer provider, so requests are not measured by variant. ' +
  'If its set-up takes span processors, list FlagSpanProcessor there. Then, or if not, remove the option.';
const FOREIGN_LOGGER =
  'the option "requests" cannot add a processor to this logger provider, so error logs get no flags. ' +
  'Add getRequestFlags() to what you log.';
const FIXED_TRACER =
  'the option "requests" cannot see the spans that this tracer provider drops, so only sampled requests are measured. ' +
  "Wrap the sampler in the SDK's createAlwaysRecordSampler, and set includeUnsampled to false.";

/** Gives the warning that a hook's settings call for at present, if any. */
export type Warning = () => string | undefined;

export function addToTracing(provider: TracerProvider, settings: Settings): Warning {
  const list = sdk.spanProcessorsOf(provider);
  if (!list) return () => FOREIGN_TRACER;
  const record = recordOf(provider, list, settings, addedSpanProcessor);
  const replace = (dropped: sdk.DroppedSpan): Span => standInFor(dropped, record.handlerOfUnsampled());
  if (settings.options.includeUnsampled && !sdk.replaceDroppedSpans(provider.getTracer(SCOPE), activeContext, replace))
    return () => FIXED_TRACER;
  return warnOfLostOptions(record, settings, SPAN_PROCESSOR_RULES);
}

export function addToLogging(provider: LoggerProviderLike, settings: Settings): Warning {
  const list = sdk.logProcessorsOf(provider);
  if (!list) return () => FOREIGN_LOGGER;
  const record = recordOf(provider, list, settings, addedLogProcessor);
  return warnOfLostOptions(record, settings, LOG_PROCESSOR_RULES);
}

/** Offers the settings to the provider. The first offer adds a processor, unless the user has listed one. */
function recordOf(
  provider: object,
  list: sdk.ProcessorList,
  settings: Settings,
  createProcessor: (record: ProviderSettings) => object,
): ProviderSettings {
  const record = perProvider(provider, 'settings', () => {
    const listed = list.processors.map((processor) => listedSettings.find(processor)).find(Boolean);
    const record = new ProviderSettings(listed ?? settings);
    if (!listed) list.addFirst(createProcessor(record));
    return record;
  });
  record.offer(settings);
  return record;
}

/** @param rules name the options that the provider's processor takes */
function warnOfLostOptions(record: ProviderSettings, { options }: Settings, rules: object): Warning {
  const given = (Object.keys(rules) as (keyof RequestsOptions)[]).filter((name) => options[name] !== undefined);
  return follow(
    () => record.applying,
    (applying) => {
      const lost = given.filter((name) => !isSameOption(options[name], applying.options[name]));
      if (lost.length === 0) return undefined;
      return `the SDK has its flag processor already, so "requests" cannot apply ${lost.join(' and ')}. Give the options to the first.`;
    },
  );
}
