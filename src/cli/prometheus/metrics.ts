// How a backend spells our metrics, and the PromQL that reads them.
import { ERROR_TOTAL, REQUEST_ACTIVE, REQUEST_DURATION, SUCCESS_TOTAL } from '../../names.js';
import { NoReply } from '../faults.js';
import type { Scope } from '../types.js';
import type { Prometheus, Series } from './client.js';

/** A series is new if it had no sample for this long. After a shorter gap, its old counts do not come back. */
export const LOOKBACK_SECONDS = 3600;

/** Labels by their OpenTelemetry names, and the text that each must be. */
type Labels = Record<string, string>;

const underscored = (name: string): string => name.replaceAll('.', '_');

/** One metric, in one spelling. Its labels have dots if its name has. */
export class Metric {
  constructor(
    readonly name: string,
    private readonly matchers: string[],
    /** Prometheus wants a name with dots in quotes, and older VictoriaMetrics refuses those. */
    private readonly takesQuotes: boolean,
  ) {}

  /** The part of a classic histogram, given its `_count`. */
  part(suffix: '_sum' | '_bucket'): Metric {
    return new Metric(this.name.replace(/_count$/, suffix), this.matchers, this.takesQuotes);
  }

  get isNativeHistogram(): boolean {
    return /duration(_seconds)?$/.test(this.name);
  }

  labelOf({ metric }: Series, label: string): string {
    return metric[this.spell(label)] ?? '';
  }

  select(labels: Labels): string {
    // JSON's escapes are also PromQL's.
    const own = Object.entries(labels).map(([label, value]) => `${this.inQuery(label)}=${JSON.stringify(value)}`);
    return `{${[`__name__="${this.name}"`, ...own, ...this.matchers].join(', ')}}`;
  }

  by(labels: string[]): string {
    return `by (${labels.map((label) => this.inQuery(label)).join(', ')})`;
  }

  /** What each series gained in a step. `increase` would miss a series' first sample, and guesses at the edges. */
  gain(labels: Labels, stepSeconds: number): string {
    const now = `last_over_time(${this.select(labels)}[${stepSeconds}s])`;
    const before = `last_over_time(${this.select(labels)}[${Math.max(stepSeconds, LOOKBACK_SECONDS)}s] offset ${stepSeconds}s)`;
    const growth = this.isNativeHistogram
      ? `(${now} - ${before}) and histogram_count(${now}) >= histogram_count(${before})`
      : `${now} - ${before} >= 0`;
    // A series that is new, or was reset, counts in full.
    return `((${growth}) or ${now})`;
  }

  private spell(label: string): string {
    return this.name.includes('.') ? label : underscored(label);
  }

  private inQuery(label: string): string {
    const spelled = this.spell(label);
    return spelled.includes('.') && this.takesQuotes ? `"${spelled}"` : spelled;
  }
}

/** Each in all the spellings that the backend has, since services may reach it by different ways. */
export interface Metrics {
  /** A classic histogram by its `_count`, or a native one. */
  durations: Metric[];
  open: Metric[];
  successes: Metric[];
  errors: Metric[];
}

export async function findMetrics(prometheus: Prometheus, { matchers, since, until }: Scope): Promise<Metrics> {
  const spellings = (name: string, suffixes = ['']): string[] =>
    [underscored(name), name].flatMap((stem) => suffixes.map((suffix) => stem + suffix));
  const candidates = {
    durations: spellings(REQUEST_DURATION, ['_seconds_count', '_count', '_seconds', '']),
    open: spellings(REQUEST_ACTIVE),
    successes: spellings(SUCCESS_TOTAL),
    errors: spellings(ERROR_TOTAL),
  };
  const known = await prometheus.knownNames(
    Object.values(candidates).flat(),
    since - LOOKBACK_SECONDS,
    Math.max(since, until) + 1,
  );
  const quotes = known.some((name) => name.includes('.')) && (await takesQuotes(prometheus, until));
  const found = (names: string[]): Metric[] =>
    names.filter((name) => known.includes(name)).map((name) => new Metric(name, matchers, quotes));
  return {
    durations: found(candidates.durations),
    open: found(candidates.open),
    successes: found(candidates.successes),
    errors: found(candidates.errors),
  };
}

async function takesQuotes(prometheus: Prometheus, time: number): Promise<boolean> {
  try {
    await prometheus.query('sum by ("a.b") ({__name__="a.b", "a.b"="c"})', { start: time, end: time, step: 60 });
    return true;
  } catch (error) {
    if (error instanceof NoReply && (error.status === 400 || error.status === 422)) return false;
    throw error;
  }
}
