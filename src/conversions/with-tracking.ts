import type { EvaluationContext, ProviderMetadata, TrackingEventDetails } from '@openfeature/core';
import { diag, type Meter, trace } from '@opentelemetry/api';
import { TRACKING_EVENTS, TRACKING_NAME, TRACKING_VALUE } from '../names.js';
import type { TelemetryRecord, TrackingOptions, TrackingSignalName } from '../options/types.js';
import { signalsAmong, TELEMETRY_RULES, validate } from '../options/validate.js';
import { Gate } from '../record/gate.js';
import { emitLog, INFO } from '../signals/logs/log-event.js';
import { type CountRecord, recordCounter } from '../signals/metrics/record-counter.js';
import { budgetOf } from '../signals/traces/event-budget.js';
import { Guard } from '../support/guard.js';
import { followInstruments, followLogger } from '../support/opentelemetry.js';
import { draftConversion, type Tracked } from './draft.js';
import { withMethod } from './with-method.js';

const OWNER = 'withTracking';

/** A provider of either SDK, with `track`. */
export interface TrackingProvider {
  readonly metadata: ProviderMetadata;
  track(name: string, context: EvaluationContext, details: TrackingEventDetails): void;
}

function createCounter(meter: Meter): CountRecord {
  return recordCounter(meter, TRACKING_EVENTS, 'Calls of client.track', [TRACKING_NAME]);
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
  const gate = new Gate({ mapContextId: options.mapContextId, excludeAttributes: options.excludeAttributes }, guard);
  const writers = writersFor(options);
  const signals = new Set<TrackingSignalName>(options.signals ?? ['spanEvent', 'metrics']);

  return withMethod(provider, 'track', (...tracked: Tracked) => {
    let record: TelemetryRecord | undefined;
    const recordOnce = (): TelemetryRecord => (record ??= gate.pass(draftConversion(tracked), diag));
    for (const signal of signals) guard.attempt(`the ${signal} signal`, diag, () => writers[signal](recordOnce));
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
      if (budgetOf(span).spendOnFlag(topic, attributes[TRACKING_VALUE])) span.addEvent(name, attributes);
    },
    event(record) {
      const logger = currentLogger();
      if (logger) emitLog(logger, record(), INFO);
    },
    metrics: (record) => currentCounter()?.(record()),
  };
}
