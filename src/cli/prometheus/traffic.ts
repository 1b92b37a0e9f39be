// Reads one flag's requests, minute by minute.
import { VARIANT } from '../../names.js';
import { type Life, only, type Open, type Row, type Rows } from '../types.js';
import { MAX_GAP_MINUTES } from '../verdict/constants.js';
import { readAmounts, readCohorts, readEnded } from './counts.js';
import { readHistogram, readTimes } from './histogram.js';
import { ANY_TYPE, LOOKBACK_SECONDS, type Metric, PLACE, PROCESS, RECENT } from './metric.js';
import type { Metrics } from './metrics.js';
import { type Minutes, numberOf, Table } from './minutes.js';

export async function readRows(minutes: Minutes, metrics: Metrics): Promise<Rows> {
  const each = <Some extends Row>(all: Metric[], read: (metric: Metric) => Promise<Some[]>): Promise<Some[]> =>
    Promise.all(all.map(read)).then(inOneSpelling);
  const [counted, uncounted, times, open, cohorts, amounts] = await Promise.all([
    each(metrics.ended, (metric) => readEnded(minutes, metric, metric.alikeIn(metrics.seconds))),
    each(metrics.uncounted, (metric) => readHistogram(minutes, metric)),
    each(metrics.durations, (metric) => readTimes(minutes, metric)),
    each(metrics.open, (metric) => readOpen(minutes, metric)),
    each(metrics.cohorts, (metric) => readCohorts(minutes, metric, metric.alikeIn(metrics.cohortTimes))),
    each(metrics.amounts, (metric) => readAmounts(minutes, metric)),
  ]);
  const ended = counted.concat(uncounted);
  const rows = { ended, times, open, cohorts, amounts, faults: [] };
  if (metrics.narrowing.length === 0) return rows;
  // An amount is of all requests, and then only the cohorts tell how many those are.
  if (cohorts.length === 0) rows.amounts = [];
  // A matcher on the route also leaves out the services that lack that route.
  const services = new Set(ended.map(({ place }) => place.service));
  return only(rows, ({ place }) => services.has(place.service));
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
  const table = new Table<Open>(minutes, undefined, ({ place, variant, minute }) => ({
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

/** A process has ended when its samples stop, or when its largest count begins anew. */
export async function readLives(minutes: Minutes, spellings: Metric[]): Promise<Life[]> {
  const lives: Life[] = [];
  for (const metric of spellings) {
    const counts = metric.countOf(metric.last(minutes.flag, 60));
    await minutes.each(`max ${metric.by(PROCESS)} (${counts})`, (series) => {
      let life: Life | undefined;
      let before = 0;
      for (const [time, text] of series.values ?? []) {
        const minute = minutes.minuteAt(time);
        if (!life || numberOf(text) < before || minute - life.last > MAX_GAP_MINUTES)
          lives.push((life = { place: metric.placeOf(series), first: minute, last: minute }));
        life.last = minute;
        before = numberOf(text);
      }
    });
    if (lives.length > 0) break;
  }
  return lives;
}
