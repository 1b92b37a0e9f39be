// Buckets are nine in ten of a flag's series, and so most of what a verdict costs the backend.
import { memoize, sumBy } from 'es-toolkit';
import { ROUTE, VARIANT } from '../../names.js';
import { highest, lowest } from '../lists.js';
import { type Bucket, type Ended, failedOf } from '../types.js';
import type { Series } from './client.js';
import { type Metric, PLACE, RECENT, SUCCESSES } from './metric.js';
import { type Minutes, numberOf, type Table } from './minutes.js';

const LABELS = [ROUTE, 'le', 'vmrange'];

const boundOf = (text = ''): number => Math.max(0, Number(text.replace(/inf/i, 'Infinity')));

/**
 * Gives buckets to rows that have their counts. Subtracting the totals of all replicas reads each series once, and is right
 * unless a replica has restarted or gone. The counts show those minutes, which are read again at three times the cost.
 */
export async function readBuckets(minutes: Minutes, metric: Metric, table: Table<Ended>): Promise<void> {
  const buckets = new Buckets();
  const totals = `last_over_time(${metric.select({ ...minutes.flag, ...SUCCESSES })}[${RECENT}])`;
  function addTotals(series: Series): void {
    const rowAt = table.rowsOf(metric, series);
    const add = buckets.adderOf(series);
    let before = 0;
    for (const [time, total] of series.values ?? []) {
      if (minutes.minuteAt(time) >= minutes.first) add(rowAt(time), numberOf(total) - before);
      before = numberOf(total);
    }
  }
  await minutes.each(
    `sum ${metric.by([...PLACE, VARIANT, ...LABELS])} (${totals})`,
    addTotals,
    minutes.first - minutes.step,
  );
  buckets.finish(table.rows());

  const wrong = table
    .rows()
    .filter((row) => row.requests > 0 && sumBy(row.buckets, ({ count }) => count) !== row.requests - failedOf(row));
  if (wrong.length === 0) return;
  const again = minutes.between(
    lowest(wrong, ({ minute }) => minute),
    highest(wrong, ({ minute }) => minute),
  );
  const rows = table.rows().filter(({ minute }) => minute >= again.first && minute <= again.last);
  const exact = new Buckets();
  function addGains(series: Series): void {
    const rowAt = table.rowsOf(metric, series);
    const add = exact.adderOf(series);
    for (const [time, gain] of series.values ?? []) add(rowAt(time), numberOf(gain));
  }
  for (const row of rows) row.buckets = [];
  await again.gains(metric, LABELS, addGains, SUCCESSES);
  exact.finish(rows);
}

interface Range {
  from: number;
  to: number;
  /** A large service has a million buckets, and most are equal. So rows share them. */
  bucketOf(count: number): Bucket;
}

function rangeOf(from: number, to: number): Range {
  const range: Range = { from, to, bucketOf: memoize((count: number) => ({ range, count })) };
  return range;
}

/** Gives rows their buckets, which arrive in any order. */
export class Buckets {
  /** By their bounds, as VictoriaMetrics writes them. */
  private readonly between = memoize((bounds: string) => {
    const [from, to] = bounds.split('...');
    return rangeOf(boundOf(from), boundOf(to));
  });
  /** Those of the label `le`, by their upper bounds. Their lower bounds are known only once all have arrived. */
  private readonly upTo = new Map<number, Range>();

  /** Gives a function that adds a series' count to a row. It has Prometheus's label `le`, or VictoriaMetrics' `vmrange`. */
  adderOf({ metric: { le, vmrange } }: Series): (row: Ended, count: number) => void {
    if (vmrange) return (row, count) => this.add(row, vmrange, count);
    const range = this.upTo.get(boundOf(le)) ?? rangeOf(0, boundOf(le));
    this.upTo.set(range.to, range);
    // Such a count includes all below it. So of two that are equal, only the lower bucket has any requests.
    return (row, count) => {
      const equal = row.buckets.find((bucket) => bucket.count === count);
      if (count <= 0 || (equal && equal.range.to < range.to)) return;
      row.buckets = row.buckets.filter((bucket) => bucket !== equal).concat(range.bucketOf(count));
    };
  }

  add(row: Ended, bounds: string, count: number): void {
    if (count > 0) row.buckets = row.buckets.concat(this.between(bounds).bucketOf(count));
  }

  /** Leaves each bucket with only its own requests. */
  finish(rows: Ended[]): void {
    for (const range of this.upTo.values())
      range.from = Math.max(0, ...[...this.upTo.keys()].filter((to) => to < range.to));
    for (const row of rows) {
      let below = 0;
      row.buckets = [...row.buckets]
        .sort((a, b) => a.range.to - b.range.to)
        .map((bucket) => {
          const range = this.upTo.get(bucket.range.to);
          if (range !== bucket.range) return bucket;
          const own = Math.max(0, bucket.count - below);
          below += own;
          return range.bucketOf(own);
        });
    }
  }
}
