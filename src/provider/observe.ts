import { diag, type Meter, type ObservableCallback, type ObservableGauge } from '@opentelemetry/api';
import { Guard } from '../guard.js';
import type { ProviderEventsOptions } from '../options.js';
import { DOMAIN, PROVIDER, PROVIDER_EVENT } from '../record/names.js';
import { Privacy } from '../record/privacy.js';
import { buildProviderEvent, type ProviderEventDetails } from '../record/provider-event.js';
import { type CountEvent, eventCounter } from '../signals/event-counter.js';
import { emitLog, ERROR, INFO, WARN } from '../signals/log-event.js';
import { followInstruments, followLogger } from '../signals/providers.js';
import { TELEMETRY_RULES, validate } from '../validate.js';
import { createReadyGauge, Readiness } from './readiness.js';
import { isStray, type ProviderEventSource } from './source.js';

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

function createInstruments(meter: Meter): { count: CountEvent; ready: ObservableGauge } {
  return {
    count: eventCounter(meter, 'feature_flag.provider.events', 'Events that flag providers emitted', [
      PROVIDER,
      PROVIDER_EVENT,
      DOMAIN,
    ]),
    ready: createReadyGauge(meter),
  };
}

/**
 * Turns the provider events of `OpenFeature`, or of one client, into log events and metrics.
 * @returns a function that stops observing
 */
export function observeProviderEvents(source: ProviderEventSource, options: ProviderEventsOptions = {}): () => void {
  if (typeof source?.addHandler !== 'function') throw new TypeError(`${OWNER}: source must be OpenFeature or a client`);
  validate(OWNER, options, TELEMETRY_RULES);
  const guard = new Guard(OWNER);
  const privacy = new Privacy(options, guard);
  const readiness = new Readiness(source, privacy);
  const currentLogger = followLogger(options.loggerProvider);
  const currentInstruments = followInstruments(options.meterProvider, createInstruments);

  const report: ObservableCallback = (result) => guard.run('reading the status', diag, () => readiness.report(result));
  let gauge: ObservableGauge | undefined;
  function reportTo(next: ObservableGauge | undefined): boolean {
    if (next !== gauge) {
      gauge?.removeCallback(report);
      next?.addCallback(report);
      gauge = next;
    }
    return gauge !== undefined;
  }
  const attach = (): boolean =>
    guard.run('starting the gauge', diag, () => reportTo(currentInstruments()?.ready)) ?? true;

  function handle(event: string, severity: number, details: ProviderEventDetails): void {
    if (isStray(source, event, details)) return;
    readiness.learn(details.domain);
    attach();
    const record = buildProviderEvent(privacy, event, details);
    guard.run('counting the event', diag, () => currentInstruments()?.count(record.attributes));
    const logger = currentLogger();
    if (logger) emitLog(logger, record, severity);
  }

  const stopPolling = pollUntil(attach);
  const removers = Object.entries(SEVERITIES).map(([event, severity]) => {
    const type = `PROVIDER_${event.toUpperCase()}` as never;
    const handler = (details: ProviderEventDetails = {}): void =>
      guard.run('emitting the event', diag, () => handle(event, severity, details));
    source.addHandler(type, handler);
    return () => source.removeHandler(type, handler);
  });

  return () => {
    stopPolling();
    for (const remove of removers) remove();
    guard.run('stopping the gauge', diag, () => reportTo(undefined));
  };
}

/** The metrics API gives no notice when a provider is registered, and a healthy flag provider may never emit again. */
function pollUntil(done: () => boolean): () => void {
  let timer: ReturnType<typeof setTimeout> | undefined;
  function poll(delayMs: number): void {
    if (done()) return;
    timer = setTimeout(poll, delayMs, Math.min(delayMs * 2, 1000));
    (timer as { unref?(): void }).unref?.();
  }
  poll(1);
  return () => clearTimeout(timer);
}
