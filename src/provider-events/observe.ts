import { type Meter, ROOT_CONTEXT } from '@opentelemetry/api';
import { DOMAIN, ERROR, INFO, PROVIDER, PROVIDER_EVENT, PROVIDER_EVENTS, WARN } from '../names.js';
import type { ProviderEventsOptions } from '../options/types.js';
import { TELEMETRY_RULES, validate } from '../options/validate.js';
import { Gate } from '../record/gate.js';
import { contextManager } from '../sdks/otel-context.js';
import { followInstruments, followLogger } from '../sdks/otel-providers.js';
import { diagLogger } from '../sdks/otel-registry.js';
import { toLogRecord } from '../signals/logs/log-record.js';
import { type CountRecord, recordCounter } from '../signals/metrics/record-counter.js';
import { Guard } from '../support/guard.js';
import { draftProviderEvent, type ProviderEventDetails } from './draft.js';
import { ReadyGauge } from './ready-gauge.js';
import { isStray, type ProviderEventSource, recentContexts } from './source.js';

const OWNER = 'observeProviderEvents';

/** The SDKs call each event `PROVIDER_` and its name in capitals. The server SDK never emits the last two. */
const SEVERITIES: Record<string, number> = {
  ready: INFO,
  error: ERROR,
  stale: WARN,
  configuration_changed: INFO,
  reconciling: INFO,
  context_changed: INFO,
};

function createCounter(meter: Meter): CountRecord {
  return recordCounter(meter, PROVIDER_EVENTS, 'Events that flag providers emitted', [
    PROVIDER,
    PROVIDER_EVENT,
    DOMAIN,
  ]);
}

/**
 * Turns the provider events of `OpenFeature`, or of one client, into log events and metrics.
 * @returns a function that stops observing
 */
export function observeProviderEvents(source: ProviderEventSource, options: ProviderEventsOptions = {}): () => void {
  if (typeof source?.addHandler !== 'function') throw new TypeError(`${OWNER}: source must be OpenFeature or a client`);
  options = validate(OWNER, options, TELEMETRY_RULES);
  const guard = new Guard(OWNER);
  const gate = new Gate(options, guard);
  gate.warnOfHookOptions(diagLogger);
  const currentLogger = followLogger(options.loggerProvider, false);
  const currentCounter = followInstruments(options.meterProvider, PROVIDER_EVENTS, createCounter);
  const contextsFor = recentContexts(source);
  // A provider that is starting now was given this context, which may be replaced before it fails.
  guard.attempt('reading the context', diagLogger, () => contextsFor(undefined));
  const gauge = new ReadyGauge(source, gate, options.meterProvider);

  function handle(event: string, severity: number, details: ProviderEventDetails): void {
    if (isStray(source, event, details)) return;
    gauge.watch(details.domain);
    const record = gate.pass(draftProviderEvent(details, event, contextsFor(details.domain)), diagLogger);
    guard.attempt('counting the event', diagLogger, () => currentCounter()?.(record));
    currentLogger()?.emit(toLogRecord(record, severity, ROOT_CONTEXT));
  }

  const removers = Object.entries(SEVERITIES).map(([event, severity]) => {
    const type = `PROVIDER_${event.toUpperCase()}` as never;
    // A provider's timers and sockets keep the context of the request that happened to start it.
    const handler = (details: ProviderEventDetails = {}): void =>
      guard.attempt('emitting the event', diagLogger, () =>
        contextManager().with(ROOT_CONTEXT, () => handle(event, severity, details)),
      );
    source.addHandler(type, handler);
    return () => source.removeHandler(type, handler);
  });

  return () => {
    for (const remove of removers) remove();
    gauge.stop();
  };
}
