// The PromQL that reads one of our metrics, as a backend spells it.
import { uniq } from 'es-toolkit';
import { ERROR_TYPE, FAILED, KEY, MIXED, OTHER, REPLICA, ROUTE, VARIANT } from '../../names.js';
import type { Matcher, Place } from '../types.js';
import type { Series } from './client.js';

/** A series is new if it had no sample for this long. After a shorter gap, its old counts do not come back. */
export const LOOKBACK_SECONDS = 3600;

export const DAY_SECONDS = 86_400;

/** A range that never misses an export every two minutes. */
export const RECENT = '3m';

/** Arithmetic drops these two labels, if Prometheus has them, so its result would match nothing. */
export const ANY_TYPE = 'ignoring (__type__, __unit__)';

export const SUCCESSES = { [ERROR_TYPE]: '' };
export const DEPLOYMENT = ['deployment.environment.name', 'deployment.environment'];
export const ENVIRONMENT = [...DEPLOYMENT, 'cluster', 'k8s.cluster.name', 'namespace', 'k8s.namespace.name'];
const SERVICE = ['job', 'service.namespace', 'service.name'];
export const PLACE = [...SERVICE, ...ENVIRONMENT];
/** These tell one process from another. */
export const PROCESS = [...PLACE, 'instance', 'exported_instance', REPLICA];

/** Labels by their OpenTelemetry names, and the text that each must be. */
export type Labels = Record<string, string>;

export interface Spelling {
  name: string;
  hasDotsInLabels: boolean;
  /** Prometheus wants a label with dots in quotes, and older VictoriaMetrics refuses those. */
  takesQuotes: boolean;
  /** Set if another spelling has the same name. Only the series with this label are then this one's. */
  ownLabel?: string;
}

export const underscored = (name: string): string => name.replaceAll('.', '_');

/** JSON's escapes are also PromQL's, which refuses the replacement character unless it is escaped too. */
const quoted = (text: string): string => JSON.stringify(text).replaceAll('\ufffd', '\\ufffd');

export class Metric {
  constructor(
    readonly spelling: Spelling,
    private readonly matchers: Matcher[],
    private readonly preferred: Metric[] = [],
  ) {}

  /** The part of a classic histogram, given its `_count`. */
  part(suffix: '_sum' | '_bucket'): Metric {
    return new Metric(
      { ...this.spelling, name: this.spelling.name.replace(/_count$/, suffix) },
      this.matchers,
      this.preferred,
    );
  }

  /** The same metric, without the processes that have another one too. */
  unlessIn(preferred: Metric[]): Metric {
    return new Metric(this.spelling, this.matchers, this.alikeIn(preferred));
  }

  matching(matchers: Matcher[]): Metric {
    return new Metric({ ...this.spelling, ownLabel: undefined }, matchers);
  }

  /** Those of another metric's spellings that one query can match with this one. */
  alikeIn(others: Metric[]): Metric[] {
    return others.filter(({ spelling }) => spelling.hasDotsInLabels === this.spelling.hasDotsInLabels);
  }

  get isNativeHistogram(): boolean {
    return /duration(_seconds)?$/.test(this.spelling.name);
  }

  labelOf({ metric }: Series, label: string): string {
    const value = metric[this.spell(label)] ?? '';
    // Azure Monitor keeps no letter case.
    const upper = [VARIANT, ROUTE, ERROR_TYPE].includes(label) ? value.toUpperCase() : '';
    return [FAILED, MIXED, OTHER].includes(upper) ? upper : value;
  }

  placeOf(series: Series): Place {
    const valuesOf = (labels: string[]): string[] => labels.map((label) => this.labelOf(series, label)).filter(Boolean);
    const name = uniq(valuesOf(SERVICE)).join('/') || 'an unnamed service';
    const environment = valuesOf(ENVIRONMENT).join(', ');
    const labels = Object.fromEntries(
      PLACE.flatMap((label) => valuesOf([label]).map((value) => [underscored(label), value])),
    );
    return { service: environment ? `${name} (${environment})` : name, environment, labels };
  }

  /** @param present labels that must have some value */
  select(labels: Labels, present = this.spelling.ownLabel ? [this.spelling.ownLabel] : []): string {
    const own = Object.entries(labels).map(([label, value]) => `${this.inQuery(label)}=${quoted(value)}`);
    const some = present.map((label) => `${this.inQuery(label)}!=""`);
    return `{${[`__name__="${this.spelling.name}"`, ...own, ...some, ...this.matchers.map(({ text }) => text)].join(', ')}}`;
  }

  by(labels: string[]): string {
    return `by (${labels.map((label) => this.inQuery(label)).join(', ')})`;
  }

  /** The number of requests in what a query gives of the histogram. */
  countOf(query: string): string {
    return this.isNativeHistogram ? `histogram_count(${query})` : query;
  }

  /** The last sample of each series in a step. */
  last(labels: Labels, stepSeconds: number): string {
    const lastOf = (metric: Metric): string => `last_over_time(${metric.select(labels)}[${stepSeconds}s])`;
    const unless = ` unless ${this.by([...PROCESS, KEY, VARIANT]).replace('by', 'on')} `;
    return this.preferred.length > 0 ? `(${[this, ...this.preferred].map(lastOf).join(unless)})` : lastOf(this);
  }

  /** What each series gained in a step. `increase` would miss a series' first sample, and guesses at the edges. */
  gain(labels: Labels, stepSeconds: number): string {
    const now = this.last(labels, stepSeconds);
    const before = `last_over_time(${this.select(labels)}[${Math.max(stepSeconds, LOOKBACK_SECONDS)}s] offset ${stepSeconds}s)`;
    const growth = this.isNativeHistogram
      ? `(${now} - ${before}) and ${ANY_TYPE} histogram_count(${now}) >= histogram_count(${before})`
      : `${now} - ${before} >= 0`;
    // A series that is new, or was reset, counts in full.
    return `((${growth}) or ${ANY_TYPE} ${now})`;
  }

  private spell(label: string): string {
    return this.spelling.hasDotsInLabels ? label : underscored(label);
  }

  private inQuery(label: string): string {
    const spelled = this.spell(label);
    return spelled.includes('.') && this.spelling.takesQuotes ? `"${spelled}"` : spelled;
  }
}
