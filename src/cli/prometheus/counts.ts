// Reads the counters of the requests that have ended.
import { AMOUNT_NAME, COHORT, ERROR_TYPE, OUTCOME, ROUTE } from '../../names.js';
import type { Amount, Cohort, Counts, Ended, Row } from '../types.js';
import type { Metric } from './metric.js';
import { type Minutes, numberOf, Table } from './minutes.js';

const NONE: readonly never[] = [];
const NOT_OK = ['failed', 'rejected', 'degraded'] as const;

// Each field is spelled out, since V8 gives a row that is spread together twice the memory.
export const endedTable = (minutes: Minutes, hasOutcomes: boolean): Table<Ended> =>
  new Table<Ended>(minutes, ROUTE, ({ place, variant, minute }, route) => {
    return {
      place,
      variant,
      minute,
      requests: 0,
      failed: 0,
      rejected: 0,
      degraded: 0,
      successSeconds: 0,
      route,
      failures: NONE,
      hasOutcomes,
    };
  });

const cohortOf = ({ place, variant, minute }: Row, cohort: string): Cohort => {
  return { place, variant, minute, requests: 0, failed: 0, rejected: 0, degraded: 0, successSeconds: 0, cohort };
};

function addOutcome(row: Counts, count: number, outcome: string): void {
  row.requests += count;
  const field = NOT_OK.find((name) => name === outcome);
  if (field) row[field] += count;
}

export function addRequests(row: Ended, count: number, type: string, outcome = type && 'failed'): void {
  addOutcome(row, count, outcome);
  if (type && count > 0) row.failures = row.failures.concat({ type, count });
}

export async function readEnded(minutes: Minutes, metric: Metric, times: Metric[]): Promise<Ended[]> {
  const table = endedTable(minutes, true);
  const counts = minutes.gains(metric, [ROUTE, OUTCOME, ERROR_TYPE], (series) => {
    const rowAt = table.rowsOf(metric, series);
    const [type, outcome] = [metric.labelOf(series, ERROR_TYPE), metric.labelOf(series, OUTCOME)];
    for (const [at, count] of series.values ?? []) addRequests(rowAt(at), numberOf(count), type, outcome);
  });
  await Promise.all([counts, table.add(times, 'successSeconds')]);
  return table.rows().filter(({ requests }) => requests > 0);
}

export async function readAmounts(minutes: Minutes, metric: Metric): Promise<Amount[]> {
  const table = new Table<Amount>(minutes, AMOUNT_NAME, (row, name) => ({ ...row, name, byCohort: new Map() }));
  await minutes.gains(metric, [AMOUNT_NAME, COHORT], (series) => {
    const rowAt = table.rowsOf(metric, series);
    const cohort = metric.labelOf(series, COHORT);
    for (const [at, gain] of series.values ?? []) rowAt(at).byCohort.set(cohort, numberOf(gain));
  });
  return table.rows();
}

export async function readCohorts(minutes: Minutes, metric: Metric, times: Metric[]): Promise<Cohort[]> {
  const table = new Table(minutes, COHORT, cohortOf);
  const counts = minutes.gains(metric, [COHORT, OUTCOME], (series) => {
    const rowAt = table.rowsOf(metric, series);
    const outcome = metric.labelOf(series, OUTCOME);
    for (const [at, count] of series.values ?? []) addOutcome(rowAt(at), numberOf(count), outcome);
  });
  await Promise.all([counts, table.add(times, 'successSeconds')]);
  const rows = table.rows().filter(({ requests }) => requests > 0);
  // Without their times, the cohorts would pass for users who all take equally long.
  const timed = new Set(rows.flatMap(({ place, successSeconds }) => (successSeconds > 0 ? place.service : [])));
  return rows.map((row) => (timed.has(row.place.service) ? row : { ...row, cohort: '' }));
}
