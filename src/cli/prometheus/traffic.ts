// Reads one flag's requests, minute by minute.
import { COHORT, OUTCOME, OUTCOMES, VARIANT } from '../../names.js';
import { type Cohort, only, type Open, type Row, type Rows } from '../types.js';
import type { Prometheus } from './client.js';
import { readEnded } from './histogram.js';
import { LOOKBACK_SECONDS, type Metric, PLACE, RECENT, SUCCESSES } from './metric.js';
import type { Metrics } from './metrics.js';
import { Minutes, numberOf, Table } from './minutes.js';
import { readFaults } from './trust.js';

const NO_ROWS: Rows = { ended: [], open: [], cohorts: [], faults: [] };
/** Samples may arrive late, so the last minutes that were read are read again. */
const MINUTES_READ_AGAIN = 2;
const HOURS_OF_ARRIVALS = 24;

/** What has been read of one flag. `watch` keeps it between scans, and so asks only for the new minutes. */
export class History {
  private rows = NO_ROWS;
  private held: { first: number; last: number } | undefined;
  private arrivals: Row[] | undefined;

  /** @param origin the time at which the minute 1 begins */
  constructor(
    private readonly prometheus: Prometheus,
    readonly flag: string,
    readonly origin: number,
  ) {}

  /** The rows of these minutes, and of any earlier ones that it still has. */
  async read(metrics: Metrics, first: number, last: number): Promise<Rows> {
    const { held } = this;
    if (!held || held.last < first || held.last > last) {
      this.rows = await this.readMinutes(metrics, first, last);
      this.held = { first, last };
      return this.rows;
    }
    if (first < held.first) {
      this.rows = joined(await this.readMinutes(metrics, first, held.first - 1), this.rows);
      held.first = first;
    }
    if (last > held.last) {
      const from = Math.max(held.first, held.last + 1 - MINUTES_READ_AGAIN);
      const settled = only(this.rows, ({ minute }) => minute < from);
      this.rows = joined(settled, await this.readMinutes(metrics, from, last));
      held.last = last;
    }
    return this.rows;
  }

  forgetBefore(first: number): void {
    this.rows = only(this.rows, ({ minute }) => minute >= first);
    if (this.held) this.held.first = Math.max(this.held.first, first);
  }

  /** To the hour, when each variant was first seen in the day up to the minute `last`. This is asked once. */
  async readArrivals({ durations }: Metrics, last: number): Promise<Row[]> {
    if (this.arrivals) return this.arrivals;
    const minutes = new Minutes(this.prometheus, this.flag, this.origin, last - 60 * HOURS_OF_ARRIVALS, last);
    const arrivals: Row[] = [];
    for (const metric of durations) {
      const query = `count ${metric.by([...PLACE, VARIANT])} (${metric.select({ ...minutes.flag, ...SUCCESSES })})`;
      const steps = { start: this.origin + 60 * minutes.first, end: this.origin + 60 * last, step: 3600 };
      for (const series of await this.prometheus.query(query, steps)) {
        const minute = minutes.minuteAt(series.values?.[0]?.[0] ?? steps.end);
        arrivals.push({ place: metric.placeOf(series), variant: metric.labelOf(series, VARIANT), minute });
      }
    }
    return (this.arrivals = arrivals);
  }

  private async readMinutes(metrics: Metrics, first: number, last: number): Promise<Rows> {
    if (last < first) return NO_ROWS;
    const minutes = new Minutes(this.prometheus, this.flag, this.origin, first, last);
    const [ended, open, cohorts, faults] = await Promise.all([
      Promise.all(metrics.durations.map((metric) => readEnded(minutes, metric))).then(inOneSpelling),
      Promise.all(metrics.open.map((metric) => readOpen(minutes, metric))).then(inOneSpelling),
      readCohorts(minutes, metrics),
      Promise.all(metrics.durations.map((metric) => readFaults(minutes, metric, metrics.ofPlaces))),
    ]);
    const rows = { ended, open, cohorts, faults: faults.flat() };
    // A matcher on the route also leaves out the services that lack that route.
    const services = new Set(ended.map(({ place }) => place.service));
    return metrics.narrowing.length > 0 ? only(rows, ({ place }) => services.has(place.service)) : rows;
  }
}

function joined(earlier: Rows, later: Rows): Rows {
  return {
    ended: earlier.ended.concat(later.ended),
    open: earlier.open.concat(later.open),
    cohorts: earlier.cohorts.concat(later.cohorts),
    faults: earlier.faults.concat(later.faults),
  };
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
  const before = `last_over_time(${metric.select(minutes.flag)}[${LOOKBACK_SECONDS}s] offset 1m)`;
  await Promise.all([read('count', now), read('growth', `${now} - ${before} or ${now} * 1`)]);
  return table.rows();
}

async function readCohorts(minutes: Minutes, { cohorts, cohortTimes }: Metrics): Promise<Cohort[]> {
  async function read(metric: Metric, isTime: boolean): Promise<Cohort[]> {
    const table = new Table<Cohort>(minutes, COHORT, ({ place, variant, minute }, cohort) => ({
      place,
      variant,
      minute,
      cohort,
      ok: 0,
      failed: 0,
      rejected: 0,
      degraded: 0,
      successSeconds: 0,
    }));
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
