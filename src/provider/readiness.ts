import {
  type Attributes,
  type Meter,
  type ObservableGauge,
  type ObservableResult,
  ValueType,
} from '@opentelemetry/api';
import { DOMAIN, PROVIDER } from '../record/names.js';
import type { Privacy } from '../record/privacy.js';
import { LabelLimits } from '../signals/cardinality.js';
import { NO_PROVIDER, type ObservedClient, type ProviderEventSource } from './source.js';

const MAX_DOMAINS = 100;
/** A web provider that is reconciling still answers, from its last context. */
const SERVING = ['READY', 'RECONCILING'];

export function createReadyGauge(meter: Meter): ObservableGauge {
  return meter.createObservableGauge('feature_flag.provider.ready', {
    description: '1 while the provider is ready, 0 while it is starting, stale or failed',
    valueType: ValueType.INT,
  });
}

/** Reads each domain's provider and status from the SDK at every collection, so that no missed event can mislead it. */
export class Readiness {
  private readonly clients = new Map<string | undefined, ObservedClient>();
  private readonly limits = new LabelLimits();
  private reported = new Map<string, Attributes>();

  constructor(
    private readonly source: ProviderEventSource,
    private readonly privacy: Privacy,
  ) {
    this.clients.set(undefined, 'getClient' in source ? source.getClient() : source);
  }

  /** `OpenFeature` does not list its domains, but names each in its events. */
  learn(domain: unknown): void {
    if (!('getClient' in this.source) || typeof domain !== 'string' || this.clients.has(domain)) return;
    if (this.clients.size <= MAX_DOMAINS) this.clients.set(domain, this.source.getClient(domain));
  }

  report(result: ObservableResult): void {
    const current = new Map<string, Attributes>();
    const unready = new Set<string>();
    for (const { metadata, providerStatus } of this.clients.values()) {
      if (metadata.providerMetadata.name === NO_PROVIDER) continue;
      const labels = this.privacy.allowed(
        this.limits.pick({ [PROVIDER]: metadata.providerMetadata.name, [DOMAIN]: metadata.domain }),
      );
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
