// Reads one flag's requests, minute by minute.
import { COHORT, OUTCOME, OUTCOMES, VARIANT } from '../../names.js';
import { type Cohort, emptyCohort, only, type Open, type Row, type Rows } from '../types.js';
import { readEnded } from './histogram.js';
import { ANY_TYPE, LOOKBACK_SECONDS, type Metric, PLACE, RECENT } from './metric.js';
import type { Metrics } from './metrics.js';
import { type Minutes, numberOf, Table } from './minutes.js';

export async function readRows(minutes: Minutes, metrics: Metrics): Promise<Rows> {
  const [ended, open, cohorts] = await Promise.all([
    Promise.all(metrics.durations.map((metric) => readEnded(minutes, metric))).then(inOneSpelling),
    Promise.all(metrics.open.map((metric) => readOpen(minutes, metric))).then(inOneSpelling),
    readCohorts(minutes, metrics),
  ]);
  const rows = { ended, open, cohorts, faults: [] };
  // A matcher on the route also leaves out the services that lack that route.
  const services = new Set(ended.map(({ place }) => place.service));
  return metrics.narrowing.length > 0 ? only(rows, ({ place }) => services.has(place.service)) : rows;
}

/** A service can be stored in two spellings at once, and must not count twice. */
function inOneSpelling<Some extends Row>([first = [], ...others]: Some[][]): Some[] {
  const idOf = ({ place, minute }: Row): string => `${minute} ${place.service}`;
  return others.reduce((kept, rows) => {
    const taken = new Set(kept.map(idOf));
    return kept.concat(rows.filter((row) => !taken.has(idOf(row))));
  }, first);
}

async function readOpen(minutes: Minutes, metric: Metric): Promise<Open[]> {
  const table = new Table<Open>(minutes, VARIANT, ({ place, variant, minute }) => ({
    place,
    variant,
    minute,
    count: 0,
    growth: 0,
  }));
  const read = (field: 'count' | 'growth', query: string): Promise<void> =>
    minutes.each(`sum ${metric.by([...PLACE, VARIANT])} (${query})`, (series) => {
      const rowAt = table.rowsOf(metric, series);
      for (const [time, value] of series.values ?? []) rowAt(time)[field] += numberOf(value);
    });
  const now = `last_over_time(${metric.select(minutes.flag)}[${RECENT}])`;
  const before = `last_over_time(${metric.select(minutes.flag)}[${LOOKBACK_SECONDS}s] offset ${minutes.step}m)`;
  await Promise.all([read('count', now), read('growth', `${now} - ${before} or ${ANY_TYPE} ${now}`)]);
  return table.rows();
}

async function readCohorts(minutes: Minutes, { cohorts, cohortTimes }: Metrics): Promise<Cohort[]> {
  async function read(metric: Metric, isTime: boolean): Promise<Cohort[]> {
    const table = new Table(minutes, COHORT, emptyCohort);
    await minutes.gains(metric, [COHORT, OUTCOME], (series) => {
      const rowAt = table.rowsOf(metric, series);
      const field = isTime
        ? 'successSeconds'
        : (OUTCOMES.find((name) => name === metric.labelOf(series, OUTCOME)) ?? 'ok');
      for (const [time, value] of series.values ?? []) rowAt(time)[field] += numberOf(value);
    });
    return table.rows();
  }
  const [counts, times] = await Promise.all([
    Promise.all(cohorts.map((metric) => read(metric, false))).then(inOneSpelling),
    Promise.all(cohortTimes.map((metric) => read(metric, true))).then(inOneSpelling),
  ]);
  const idOf = ({ place, variant, minute, cohort }: Cohort): string =>
    [minute, cohort, variant, place.service].join('\0');
  const seconds = new Map(times.map((row) => [idOf(row), row.successSeconds]));
  for (const row of counts) row.successSeconds = seconds.get(idOf(row)) ?? 0;
  // Without their times, the cohorts would pass for users who all take equally long.
  return times.length > 0 ? counts : counts.map((row) => ({ ...row, cohort: '' }));
}
