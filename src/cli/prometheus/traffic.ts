// Reads one flag's requests, minute by minute. The backend adds up the replicas.
import { ERROR_TYPE, KEY, VARIANT } from '../../names.js';
import { NoReply } from '../faults.js';
import { distinct } from '../lists.js';
import type { Bucket, Ended, Open, Place, Scope, Traffic } from '../types.js';
import type { Prometheus, Series } from './client.js';
import { LOOKBACK_SECONDS, type Metric, type Metrics } from './metrics.js';

const SERVICE = ['job', 'service.namespace', 'service.name'];
const ENVIRONMENT = [
  'deployment.environment.name',
  'deployment.environment',
  'cluster',
  'k8s.cluster.name',
  'namespace',
  'k8s.namespace.name',
];
const PLACE = [...SERVICE, ...ENVIRONMENT];
const ROUTE = 'http.route';

export async function readTraffic(
  prometheus: Prometheus,
  metrics: Metrics,
  flag: string,
  scope: Scope,
): Promise<Traffic> {
  const minutes = Math.max(0, Math.floor((scope.until - scope.since) / 60 + 1e-6));
  if (minutes === 0) return { minutes, ended: [], open: [], faults: [] };
  const reader = new Reader(prometheus, { [KEY]: flag }, scope.since, minutes);
  const [ended, open, faults] = await Promise.all([
    Promise.all(metrics.durations.map((metric) => reader.ended(metric))),
    Promise.all(metrics.open.map((metric) => reader.open(metric))),
    Promise.all(metrics.durations.map((metric) => reader.faults(metric))),
  ]);
  return { minutes, ended: inOneSpelling(ended), open: inOneSpelling(open), faults: faults.flat() };
}

/** A service can be stored in two spellings at once, and must not count twice. */
function inOneSpelling<Row extends Ended | Open>(spellings: Row[][]): Row[] {
  const idOf = ({ service, minute }: Row): string => `${minute} ${service}`;
  return spellings.reduce((kept, rows) => {
    const taken = new Set(kept.map(idOf));
    return kept.concat(rows.filter((row) => !taken.has(idOf(row))));
  }, []);
}

function placeOf(metric: Metric, series: Series): Place {
  const valuesOf = (labels: string[]): string[] => labels.map((label) => metric.labelOf(series, label)).filter(Boolean);
  const name = distinct(valuesOf(SERVICE)).join('/') || 'an unnamed service';
  const environment = valuesOf(ENVIRONMENT).join(', ');
  return { service: environment ? `${name} (${environment})` : name, environment };
}

function numberOf(text: string): number {
  const number = Number(text);
  if (!Number.isFinite(number)) throw new NoReply('The backend has a count that is not a number.');
  return number;
}

class Reader {
  constructor(
    private readonly prometheus: Prometheus,
    private readonly flag: Record<string, string>,
    private readonly since: number,
    private readonly minutes: number,
  ) {}

  async ended(metric: Metric): Promise<Ended[]> {
    const rows = new Map<string, Ended>();
    const rowsOf = (series: Series): ((time: number) => Ended) => {
      const labels = {
        ...placeOf(metric, series),
        route: metric.labelOf(series, ROUTE),
        variant: metric.labelOf(series, VARIANT),
      };
      const id = JSON.stringify(labels);
      return (time) => {
        const minute = this.minuteAt(time);
        const row = rows.get(minute + id) ?? {
          ...labels,
          minute,
          requests: 0,
          failures: new Map(),
          successSeconds: 0,
          failureSeconds: 0,
          buckets: [],
        };
        rows.set(minute + id, row);
        return row;
      };
    };
    const gains = (part: Metric, by: string[], labels = this.flag): Promise<Series[]> => {
      const total = `sum ${part.by([...PLACE, ROUTE, VARIANT, ...by])} (${part.gain(labels, 60)})`;
      return this.eachMinute(part.isNativeHistogram ? total : `${total} > 0`);
    };
    const [counts, sums = [], buckets = []] = await Promise.all([
      gains(metric, [ERROR_TYPE]),
      ...(metric.isNativeHistogram
        ? []
        : [
            gains(metric.part('_sum'), [ERROR_TYPE]),
            gains(metric.part('_bucket'), ['le', 'vmrange'], { ...this.flag, [ERROR_TYPE]: '' }),
          ]),
    ]);

    for (const series of counts) {
      const [rowAt, type] = [rowsOf(series), metric.labelOf(series, ERROR_TYPE)];
      for (const [time, count] of series.values ?? []) addRequests(rowAt(time), type, numberOf(count));
      for (const [time, { count, sum, buckets = [] }] of series.histograms ?? []) {
        addRequests(rowAt(time), type, numberOf(count));
        addSeconds(rowAt(time), type, numberOf(sum));
        if (!type) rowAt(time).buckets = buckets.map(([, from, to, count]) => bucketOf(from, to, numberOf(count)));
      }
    }
    for (const series of sums) {
      const [rowAt, type] = [rowsOf(series), metric.labelOf(series, ERROR_TYPE)];
      for (const [time, seconds] of series.values ?? []) addSeconds(rowAt(time), type, numberOf(seconds));
    }
    addBuckets(buckets, rowsOf);
    return [...rows.values()].filter(({ requests }) => requests > 0);
  }

  async open(metric: Metric): Promise<Open[]> {
    // Three minutes, so that an export every two is never missed.
    const now = `last_over_time(${metric.select(this.flag)}[3m])`;
    const before = `last_over_time(${metric.select(this.flag)}[${LOOKBACK_SECONDS}s] offset 2m)`;
    const total = (query: string): Promise<Series[]> =>
      this.eachMinute(`sum ${metric.by([...PLACE, VARIANT])} (${query})`, 0);
    const [counts, growths] = await Promise.all([total(now), total(`clamp_min(${now} - ${before}, 0) or ${now}`)]);
    const growthBySeries = new Map(growths.map(({ metric, values }) => [JSON.stringify(metric), new Map(values)]));
    return counts.flatMap((series) => {
      const labels = { ...placeOf(metric, series), variant: metric.labelOf(series, VARIANT) };
      const growthAt = growthBySeries.get(JSON.stringify(series.metric));
      return (series.values ?? []).map(([time, count]) => ({
        ...labels,
        minute: this.minuteAt(time),
        count: numberOf(count),
        growth: numberOf(growthAt?.get(time) ?? '0'),
      }));
    });
  }

  async faults(metric: Metric): Promise<Traffic['faults']> {
    const gained = metric.gain({ 'otel.metric.overflow': 'true' }, 60);
    const overflow = `sum ${metric.by(PLACE)} (${metric.isNativeHistogram ? `histogram_count(${gained})` : gained}) > 0`;
    // A count falls when its process restarts. If most fall all the time, they are deltas, or are shared by replicas.
    const successes = `${metric.select({ ...this.flag, [ERROR_TYPE]: '' })}[${this.minutes}m]`;
    const resets = `avg ${metric.by(PLACE)} (resets(${successes}))`;
    const falls = `${resets} >= 3 and ${resets} > avg ${metric.by(PLACE)} (count_over_time(${successes})) / 3`;
    const [overflowing, falling] = await Promise.all([this.eachMinute(overflow), this.eachMinute(falls, this.minutes)]);
    return [
      ...overflowing.map((series) => ({ ...placeOf(metric, series), fault: 'overflow' as const })),
      ...falling.map((series) => ({ ...placeOf(metric, series), fault: 'resets' as const })),
    ];
  }

  private eachMinute(query: string, first = 1): Promise<Series[]> {
    return this.prometheus.query(query, {
      start: this.since + 60 * first,
      end: this.since + 60 * this.minutes,
      step: 60,
    });
  }

  private minuteAt(time: number): number {
    return Math.round((time - this.since) / 60);
  }
}

function addRequests(row: Ended, errorType: string, count: number): void {
  row.requests += count;
  if (errorType && count > 0) row.failures.set(errorType, count);
}

function addSeconds(row: Ended, errorType: string, seconds: number): void {
  if (errorType) row.failureSeconds += seconds;
  else row.successSeconds += seconds;
}

const boundOf = (text = ''): number => Math.max(0, Number(text.replace('Inf', 'Infinity')));

function bucketOf(from: string | undefined, to: string | undefined, count: number): Bucket {
  return { from: boundOf(from), to: boundOf(to), count: Math.max(0, count) };
}

/** A bucket with `le` has the counts of all below it too. One with VictoriaMetrics' `vmrange` has only its own. */
function addBuckets(all: Series[], rowsOf: (series: Series) => (time: number) => Ended): void {
  const bounds = distinct(all.map(({ metric }) => boundOf(metric.le))).sort((a, b) => a - b);
  for (const series of all.sort((a, b) => boundOf(a.metric.le) - boundOf(b.metric.le))) {
    const { le, vmrange } = series.metric;
    const [from, to] = vmrange?.split('...') ?? [String(bounds[bounds.indexOf(boundOf(le)) - 1] ?? 0), le];
    const rowAt = rowsOf(series);
    for (const [time, value] of series.values ?? []) {
      const { buckets } = rowAt(time);
      const below = vmrange ? 0 : buckets.reduce((total, { count }) => total + count, 0);
      if (numberOf(value) > below) buckets.push(bucketOf(from, to, numberOf(value) - below));
    }
  }
}
