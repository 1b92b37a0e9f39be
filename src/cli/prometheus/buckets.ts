// A histogram's buckets, in each form that a backend gives them.
import { memoize } from 'es-toolkit';
import type { Bucket, Times } from '../types.js';
import type { Series } from './client.js';

const boundOf = (text = ''): number => Math.max(0, Number(text.replace(/inf/i, 'Infinity')));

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
  adderOf({ metric: { le, vmrange } }: Series): (row: Times, count: number) => void {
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

  add(row: Times, bounds: string, count: number): void {
    if (count > 0) row.buckets = row.buckets.concat(this.between(bounds).bucketOf(count));
  }

  /** Leaves each bucket with only its own requests. */
  finish(rows: Times[]): void {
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
