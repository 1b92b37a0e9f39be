// Reads the request histogram, whether it is a classic one or a native one.
import { ERROR_TYPE, ROUTE } from '../../names.js';
import type { Ended, Times } from '../types.js';
import { Buckets } from './buckets.js';
import { addRequests, endedTable } from './counts.js';
import { type Metric, SUCCESSES } from './metric.js';
import { type Minutes, numberOf, Table } from './minutes.js';

export async function readHistogram(minutes: Minutes, metric: Metric): Promise<Ended[]> {
  const table = endedTable(minutes, false);
  await minutes.gains(metric, [ROUTE, ERROR_TYPE], (series) => {
    const rowAt = table.rowsOf(metric, series);
    const type = metric.labelOf(series, ERROR_TYPE);
    for (const [time, count] of series.values ?? []) addRequests(rowAt(time), numberOf(count), type);
    for (const [time, { count, sum }] of series.histograms ?? []) {
      addRequests(rowAt(time), numberOf(count), type);
      if (!type) rowAt(time).successSeconds += numberOf(sum);
    }
  });
  if (!metric.isNativeHistogram && table.rows().length > 0)
    await table.add([metric.part('_sum')], 'successSeconds', SUCCESSES);
  return table.rows().filter(({ requests }) => requests > 0);
}

export async function readTimes(minutes: Minutes, metric: Metric): Promise<Times[]> {
  const table = new Table<Times>(minutes, undefined, (row) => ({ ...row, buckets: [] }));
  const buckets = new Buckets();
  const source = metric.isNativeHistogram ? metric : metric.part('_bucket');
  await minutes.gains(
    source,
    ['le', 'vmrange'],
    (series) => {
      const rowAt = table.rowsOf(metric, series);
      const add = series.values && buckets.adderOf(series);
      for (const [time, gain] of series.values ?? []) add?.(rowAt(time), numberOf(gain));
      for (const [time, histogram] of series.histograms ?? [])
        for (const [, from, to, count] of histogram.buckets ?? [])
          buckets.add(rowAt(time), `${from}...${to}`, numberOf(count));
    },
    SUCCESSES,
  );
  buckets.finish(table.rows());
  return table.rows();
}
