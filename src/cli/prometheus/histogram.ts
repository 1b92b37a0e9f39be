// Reads the requests that have ended, from a classic histogram, a native one, or VictoriaMetrics' own kind.
import { ERROR_TYPE } from '../../names.js';
import type { Bucket, Ended } from '../types.js';
import type { Series } from './client.js';
import { type Metric, ROUTE } from './metric.js';
import { type Minutes, numberOf, Table } from './minutes.js';

const NONE: readonly never[] = [];
const SUCCESSES = { [ERROR_TYPE]: '' };

const boundOf = (text = ''): number => Math.max(0, Number(text.replace(/inf/i, 'Infinity')));

export async function readEnded(minutes: Minutes, metric: Metric): Promise<Ended[]> {
  const table = new Table<Ended>(minutes, ROUTE, ({ place, variant, minute }, route) => ({
    place,
    variant,
    minute,
    route,
    requests: 0,
    failures: NONE,
    successSeconds: 0,
    buckets: NONE,
  }));
  const buckets = new Buckets();

  function addCounts(series: Series): void {
    const rowAt = table.rowsOf(metric, series);
    const type = metric.labelOf(series, ERROR_TYPE);
    function addRequests(row: Ended, count: number): void {
      row.requests += count;
      if (type && count > 0) row.failures = row.failures.concat({ type, count });
    }
    for (const [time, count] of series.values ?? []) addRequests(rowAt(time), numberOf(count));
    for (const [time, histogram] of series.histograms ?? []) {
      const row = rowAt(time);
      addRequests(row, numberOf(histogram.count));
      if (type) continue;
      row.successSeconds += numberOf(histogram.sum);
      for (const [, from, to, count] of histogram.buckets ?? []) buckets.add(row, from, to, numberOf(count));
    }
  }

  function addSeconds(series: Series): void {
    const rowAt = table.rowsOf(metric, series);
    for (const [time, seconds] of series.values ?? []) rowAt(time).successSeconds += numberOf(seconds);
  }

  function addBucket(series: Series): void {
    const rowAt = table.rowsOf(metric, series);
    const { le, vmrange } = series.metric;
    const [from, to] = vmrange?.split('...') ?? [];
    for (const [time, count] of series.values ?? []) {
      if (vmrange) buckets.add(rowAt(time), from, to, numberOf(count));
      else buckets.addUpTo(rowAt(time), le, numberOf(count));
    }
  }

  await Promise.all([
    minutes.gains(metric, [ROUTE, ERROR_TYPE], addCounts),
    metric.isNativeHistogram || minutes.gains(metric.part('_sum'), [ROUTE], addSeconds, SUCCESSES),
    metric.isNativeHistogram || minutes.gains(metric.part('_bucket'), [ROUTE, 'le', 'vmrange'], addBucket, SUCCESSES),
  ]);
  const rows = table.rows().filter(({ requests }) => requests > 0);
  buckets.finish(rows);
  return rows;
}

/** Gives rows their buckets, which arrive in any order. */
class Buckets {
  private readonly ranges = new Map<string, Bucket['range']>();
  /** Those of the label `le`. Their lower bounds are known only once all have arrived. */
  private readonly upTo = new Map<string | undefined, Bucket['range']>();

  add(row: Ended, from: string | undefined, to: string | undefined, count: number): void {
    const id = `${from} ${to}`;
    const range = this.ranges.get(id) ?? { from: boundOf(from), to: boundOf(to) };
    this.ranges.set(id, range);
    if (count > 0) row.buckets = row.buckets.concat({ range, count });
  }

  /** Such a count includes all below it. So of two that are equal, only the lower bucket has any requests. */
  addUpTo(row: Ended, le: string | undefined, count: number): void {
    const range = this.upTo.get(le) ?? { from: -1, to: boundOf(le) };
    this.upTo.set(le, range);
    const equal = row.buckets.find((bucket) => bucket.count === count && bucket.range.from < 0);
    if (!equal) row.buckets = row.buckets.concat({ range, count });
    else if (range.to < equal.range.to) equal.range = range;
  }

  finish(rows: Ended[]): void {
    for (const row of rows) {
      let below = 0;
      const sorted = [...row.buckets].sort((a, b) => a.range.to - b.range.to);
      for (const bucket of sorted.filter(({ range }) => range.from < 0)) {
        bucket.count = Math.max(0, bucket.count - below);
        below += bucket.count;
      }
      row.buckets = sorted;
    }
    const bounds = [...this.upTo.values()].map(({ to }) => to);
    for (const range of this.upTo.values()) range.from = Math.max(0, ...bounds.filter((bound) => bound < range.to));
  }
}
