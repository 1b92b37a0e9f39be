import type { Attributes, Meter, MeterProvider, ObservableGauge, ObservableResult } from '@opentelemetry/api';
import { LabelLimits } from '../limits/label-limits.js';
import { DOMAIN, PROVIDER, PROVIDER_READY } from '../names.js';
import type { Gate } from '../record/gate.js';
import { followInstruments, wholeNumbers } from '../sdks/otel-providers.js';
import { diagLogger } from '../sdks/otel-registry.js';
import { waitUntil } from '../sdks/wait.js';
import { toText } from '../support/text.js';
import { draftProviderEvent } from './draft.js';
import { NO_PROVIDER, type ObservedClient, type ProviderEventSource } from './source.js';

const MAX_DOMAINS = 100;
/** A web provider that is reconciling still answers, from its last context. */
const SERVING = ['READY', 'RECONCILING'];

function createGauge(meter: Meter): ObservableGauge {
  const description = '1 while the provider is ready, 0 while it is starting, stale or failed';
  return meter.createObservableGauge(PROVIDER_READY, wholeNumbers(meter, description));
}

/** Reads each domain's provider and status from the SDK at every collection, so that no missed event can mislead it. */
export class ReadyGauge {
  private readonly clients = new Map<string | undefined, ObservedClient>();
  private readonly limits = new LabelLimits();
  private readonly currentGauge: () => ObservableGauge | undefined;
  private gauge: ObservableGauge | undefined;
  private readonly stopWaiting: () => void;
  private reported = new Map<string, Attributes>();

  constructor(
    private readonly source: ProviderEventSource,
    private readonly gate: Gate,
    meterProvider: MeterProvider | undefined,
  ) {
    this.clients.set(undefined, 'getClient' in source ? source.getClient() : source);
    this.currentGauge = followInstruments(meterProvider, PROVIDER_READY, createGauge);
    // A healthy flag provider may never emit again, so the gauge cannot wait for an event to find the meter provider.
    this.stopWaiting = waitUntil(() => this.attach());
  }

  /** `OpenFeature` does not list its domains, but names each in its events. */
  watch(domain: unknown): void {
    this.attach();
    if (!('getClient' in this.source) || typeof domain !== 'string' || this.clients.has(domain)) return;
    if (this.clients.size <= MAX_DOMAINS) this.clients.set(domain, this.source.getClient(domain));
  }

  stop(): void {
    this.stopWaiting();
    this.gate.guard.attempt('stopping the gauge', diagLogger, () => this.gauge?.removeCallback(this.callback));
  }

  /** Moves the callback to the current meter provider. Returns whether there is one. */
  private attach(): boolean {
    this.gate.guard.attempt('starting the gauge', diagLogger, () => {
      const gauge = this.currentGauge();
      if (gauge === this.gauge) return;
      this.gauge?.removeCallback(this.callback);
      gauge?.addCallback(this.callback);
      this.gauge = gauge;
    });
    return this.gauge !== undefined;
  }

  private readonly callback = (result: ObservableResult): void =>
    this.gate.guard.attempt('reading the status', diagLogger, () => this.report(result));

  private report(result: ObservableResult): void {
    const current = new Map<string, Attributes>();
    const unready = new Set<string>();
    for (const { metadata, providerStatus } of this.clients.values()) {
      const providerName = metadata.providerMetadata.name;
      if (providerName === NO_PROVIDER) continue;
      const { attributes } = this.gate.pass(draftProviderEvent({ providerName, domain: metadata.domain }), diagLogger);
      const labels = this.limits.admit([PROVIDER, DOMAIN].map((name) => [name, toText(attributes[name])]));
      const series = JSON.stringify(labels);
      current.set(series, labels);
      if (!SERVING.includes(providerStatus)) unready.add(series);
    }
    for (const [series, labels] of current) result.observe(unready.has(series) ? 0 : 1, labels);
    // A cumulative reader repeats a gauge's last value for ever, so a replaced provider must not leave at 1.
    for (const [series, labels] of this.reported) if (!current.has(series)) result.observe(0, labels);
    this.reported = current;
  }
}
