import type { EvaluationContext, ProviderMetadata, TrackingEventDetails } from '@openfeature/core';
import type { Attributes, Meter } from '@opentelemetry/api';
import { eventBudget } from '../limits/event-budget.js';
import { setCount } from '../limits/set-attribute.js';
import { CONTEXT_ID, CONVERSION, DROPPED_CONVERSIONS, INFO, KEY, TRACKING_EVENTS } from '../names.js';
import { TRACKING_NAME, TRACKING_VALUE, VALUE, VARIANT } from '../names.js';
import type { TelemetryRecord, TrackingOptions, TrackingSignalName } from '../options/types.js';
import { TELEMETRY_RULES, validate } from '../options/validate.js';
import { type Draft, Gate } from '../record/gate.js';
import { publicText } from '../record/privacy/stand-ins.js';
import { targetingKeyOf } from '../record/subjects.js';
import { requestIn, spanForEvents } from '../requests/request.js';
import { activeContext } from '../sdks/otel-context.js';
import { followInstruments, followLogger } from '../sdks/otel-providers.js';
import { diagLogger } from '../sdks/otel-registry.js';
import { toLogRecord } from '../signals/logs/log-record.js';
import { type CountRecord, recordCounter } from '../signals/metrics/record-counter.js';
import { Guard, Misuse } from '../support/guard.js';
import { perProcess } from '../support/shared-state.js';
import { wholeText } from '../support/text.js';
import { setMethod } from './set-method.js';

const OWNER = 'withTracking';
const SIGNALS: TrackingSignalName[] = ['spanEvent', 'event', 'metrics'];

/** A provider of either SDK, with `track`. */
export interface TrackingProvider {
  readonly metadata: ProviderMetadata;
  track(name: string, context: EvaluationContext, details: TrackingEventDetails): void;
}

/** The arguments of a provider's `track`. */
type Tracked = [name: string, context?: EvaluationContext, details?: TrackingEventDetails];

/** The conversion that is being passed on to a provider's own `track`, which may be another of ours. */
const passingOn = /* @__PURE__ */ perProcess('conversion', (): { tracked?: Tracked } => ({}));

function createCounter(meter: Meter): CountRecord {
  return recordCounter(meter, TRACKING_EVENTS, 'Calls of client.track', [TRACKING_NAME]);
}

/**
 * Makes the provider turn `client.track()` into telemetry, and returns it. This takes a provider, because OpenFeature
 * has no hook stage for tracking, and only the provider sees the merged context.
 */
export function withTracking<Provider extends Pick<TrackingProvider, 'metadata'> & Partial<TrackingProvider>>(
  provider: Provider,
  options: TrackingOptions = {},
): Provider & TrackingProvider {
  if (typeof provider?.metadata !== 'object') throw new TypeError(`${OWNER}: provider must be an OpenFeature provider`);
  options = validate(OWNER, options, TELEMETRY_RULES);
  const guard = new Guard(OWNER);
  const gate = new Gate(options, guard);
  gate.warnOfHookOptions(diagLogger);
  const writers = writersFor(options, gate);
  // The options may be the hook's, with signals that only an evaluation has.
  const wanted = options.signals ?? ['spanEvent', 'metrics'];
  const signals = SIGNALS.filter((name) => wanted.includes(name));
  if (signals.length === 0 && wanted.length > 0)
    guard.warn(`no conversion is recorded, since "signals" has none of ${SIGNALS.join(', ')}`, diagLogger);
  const hidesData = options.mapContextId ?? options.excludeAttributes ?? options.eventMutator;
  const ownTrack = provider.track;

  function mapped([name, context = {}, details = {}]: Tracked): Attributes | undefined {
    const { trackingMapper } = options;
    // Copies, because the provider has yet to read the originals.
    const call = (): unknown => trackingMapper?.(name, { ...context }, { ...details });
    return (
      trackingMapper && guard.runCallback('trackingMapper', diagLogger, call, (result) => gate.bound(result ?? {}))
    );
  }

  function write(tracked: Tracked): void {
    let record: TelemetryRecord | undefined;
    const recordOnce = (): TelemetryRecord =>
      (record ??= gate.pass(draftConversion(tracked, provider.metadata, mapped(tracked), gate), diagLogger));
    guard.attempt('adding up the amounts', diagLogger, () => addToRequest(tracked, gate));
    for (const signal of signals) guard.attempt(`the ${signal} signal`, diagLogger, () => writers[signal](recordOnce));
  }

  return setMethod(provider, 'track', (...tracked: Tracked) => {
    const state = passingOn();
    const outer = state.tracked;
    if (!outer || outer[0] !== tracked[0] || outer[1] !== tracked[1]) write(tracked);
    else if (hidesData)
      guard.report('applying its options', diagLogger, new Misuse('a later withTracking has replaced them'));
    try {
      state.tracked = tracked;
      return ownTrack?.apply(provider, tracked as Required<Tracked>);
    } finally {
      state.tracked = outer;
    }
  });
}

/** A conversion's other details are free-form and often personal, so they stay out unless the mapper adds them. */
function draftConversion(
  [name, context, details]: Tracked,
  provider: ProviderMetadata,
  mapped: Attributes = {},
  gate: Gate,
): Draft {
  const { [CONTEXT_ID]: id, [VARIANT]: variant, [VALUE]: result, ...others } = mapped;
  const value = Number.isFinite(details?.value) ? details?.value : undefined;
  const own = {
    [TRACKING_NAME]: publicText(name),
    [TRACKING_VALUE]: value,
    ...gate.resultOf(mapped[KEY], variant, result),
  };
  const contextId = wholeText(id) ?? (context && targetingKeyOf(context, provider.name));
  return { name: CONVERSION, attributes: { ...gate.bound(own), ...others }, contextId };
}

/** For `requests.amounts`. */
function addToRequest([name, , details]: Tracked, gate: Gate): void {
  for (const measurement of requestIn(activeContext())?.measurements.values() ?? []) {
    measurement.noteAmount(name, 1);
    if (!gate.excludes(TRACKING_VALUE)) measurement.noteAmount(`${name}.value`, details?.value);
  }
}

type Writer = (record: () => TelemetryRecord) => void;

function writersFor(options: TrackingOptions, gate: Gate): Record<TrackingSignalName, Writer> {
  const currentLogger = followLogger(options.loggerProvider);
  const currentCounter = followInstruments(options.meterProvider, TRACKING_EVENTS, createCounter);
  return {
    spanEvent(record) {
      const span = spanForEvents();
      if (!span) return;
      const budget = eventBudget.of(span);
      if (budget.spendOnConversion()) span.addEvent(record().name, record().attributes);
      else if (!gate.excludes(DROPPED_CONVERSIONS)) setCount(span, DROPPED_CONVERSIONS, ++budget.droppedConversions);
    },
    event: (record) => currentLogger()?.emit(toLogRecord(record(), INFO, activeContext())),
    metrics: (record) => currentCounter()?.(record()),
  };
}
