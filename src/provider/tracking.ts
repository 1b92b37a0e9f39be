import type { EvaluationContext, ProviderMetadata, TrackingEventDetails } from '@openfeature/core';
import { diag, type Meter, trace } from '@opentelemetry/api';
import { Guard } from '../guard.js';
import type { TelemetryRecord, TrackingOptions, TrackingSignalName } from '../options.js';
import { TRACKING_NAME, TRACKING_VALUE } from '../record/names.js';
import { Privacy } from '../record/privacy.js';
import { buildTracking, type Tracked } from '../record/tracking.js';
import { type CountEvent, eventCounter } from '../signals/event-counter.js';
import { emitLog, INFO } from '../signals/log-event.js';
import { followInstruments, followLogger } from '../signals/providers.js';
import { budgetOf } from '../signals/span-budget.js';
import { signalsAmong, TELEMETRY_RULES, validate } from '../validate.js';
import { withMethod } from './with-method.js';

const OWNER = 'withTracking';

/** A provider of either SDK, with `track`. */
export interface TrackingProvider {
  readonly metadata: ProviderMetadata;
  track(name: string, context: EvaluationContext, details: TrackingEventDetails): void;
}

function createCounter(meter: Meter): CountEvent {
  return eventCounter(meter, 'feature_flag.tracking.events', 'Calls of client.track', [TRACKING_NAME]);
}

/**
 * Returns a provider that behaves like the given one, and also turns `client.track()` into telemetry. It wraps the
 * provider because OpenFeature has no hook stage for tracking, and only the provider sees the merged context.
 */
export function withTracking<Provider extends Pick<TrackingProvider, 'metadata'> & Partial<TrackingProvider>>(
  provider: Provider,
  options: TrackingOptions = {},
): Provider & TrackingProvider {
  if (typeof provider?.metadata !== 'object') throw new TypeError(`${OWNER}: provider must be an OpenFeature provider`);
  validate(OWNER, options, { ...TELEMETRY_RULES, signals: signalsAmong(['spanEvent', 'event', 'metrics']) });
  const guard = new Guard(OWNER);
  const privacy = new Privacy(options, guard);
  const writers = writersFor(options);
  const signals = new Set<TrackingSignalName>(options.signals ?? ['spanEvent', 'metrics']);

  return withMethod(provider, 'track', (...tracked: Tracked) => {
    let record: TelemetryRecord | undefined;
    const recordOnce = (): TelemetryRecord => (record ??= buildTracking(privacy, diag, tracked));
    for (const signal of signals) guard.run(`the ${signal} signal`, diag, () => writers[signal](recordOnce));
    return provider.track?.(...(tracked as Required<Tracked>));
  });
}

function writersFor(options: TrackingOptions): Record<TrackingSignalName, (record: () => TelemetryRecord) => void> {
  const currentLogger = followLogger(options.loggerProvider);
  const currentCounter = followInstruments(options.meterProvider, createCounter);
  return {
    spanEvent(record) {
      const span = trace.getActiveSpan();
      if (!span?.isRecording()) return;
      const { name, attributes } = record();
      const topic = `${name} ${attributes[TRACKING_NAME]}`;
      if (budgetOf(span).admit(topic, attributes[TRACKING_VALUE])) span.addEvent(name, attributes);
    },
    event(record) {
      const logger = currentLogger();
      if (logger) emitLog(logger, record(), INFO);
    },
    metrics: (record) => currentCounter()?.(record().attributes),
  };
}
