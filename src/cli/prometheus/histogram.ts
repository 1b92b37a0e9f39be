// Reads the requests that have ended, from a classic histogram or a native one.
import { ERROR_TYPE, ROUTE } from '../../names.js';
import type { Ended } from '../types.js';
import { Buckets, readBuckets } from './buckets.js';
import type { Series } from './client.js';
import { type Metric, SUCCESSES } from './metric.js';
import { type Minutes, numberOf, Table } from './minutes.js';

const NONE: readonly never[] = [];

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
      for (const [, from, to, count] of histogram.buckets ?? []) buckets.add(row, `${from}...${to}`, numberOf(count));
    }
  }

  function addSeconds(series: Series): void {
    const rowAt = table.rowsOf(metric, series);
    for (const [time, seconds] of series.values ?? []) rowAt(time).successSeconds += numberOf(seconds);
  }

  await Promise.all([
    minutes.gains(metric, [ROUTE, ERROR_TYPE], addCounts),
    metric.isNativeHistogram || minutes.gains(metric.part('_sum'), [ROUTE], addSeconds, SUCCESSES),
  ]);
  if (!metric.isNativeHistogram) await readBuckets(minutes, metric.part('_bucket'), table);
  return table.rows().filter(({ requests }) => requests > 0);
}
