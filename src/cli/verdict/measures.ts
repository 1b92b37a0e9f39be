// The ways in which a variant can be worse. More of a measure is always worse, and no rule asks for one by its name.
import { memoize } from 'es-toolkit';
import type { Counts, Cohort, Limit, Rows, Tolerance } from '../types.js';
import { amountIn, amountStrata } from './amounts.js';
import { hangStrata } from './hangs.js';
import { type Outcome, outcomeStrata, shareIn } from './outcomes.js';
import { addedIn, pool, type Sample, sampleOf, type SideOf, type Stratum } from './strata.js';
import { tailStrata, timeStrata } from './times.js';

export interface Measure {
  name: string;
  strata(rows: Rows, sideOf: SideOf, tolerance: Tolerance): Stratum[];
  /** How much a variant may add to the baseline's level. */
  tolerated(tolerance: Tolerance, base: number): number;
  /** How much more is gross harm, whoever has the variant. */
  gross?(base: number): number;
  /** Whether each request counts as 0 or 1. */
  isShare: boolean;
  /** To go on, the requests must rule out the cap. For `fine`, it must surely be within the tolerance. */
  needsProof?: boolean;
  /** Whether `--allow` takes it. */
  isAllowable?: boolean;
  /** Whether it may be high only while a variant warms up. */
  mayPass?: boolean;
  /** Whether no choice of users, and no gain in another measure, makes more of it acceptable. */
  isNeverUsual?: boolean;
  /** Whether less of it may be paid for in other measures, as by a retry. */
  isWorthATrade?: boolean;
  /** Whether routes differ in it, but its counts have none. */
  lacksRoutes?: boolean;
  /** Gives what reads it from a cohort of these rows. */
  cohortsIn?(rows: Rows): (row: Cohort) => Sample;
  /** Set if it is an amount of the user's. */
  limit?: Limit;
  /** One that the cohorts do not count is taken to differ among users as this one does. */
  goesWith?: Measure;
}

const SHARE = { isShare: true, tolerated: ({ errors }: Tolerance) => errors };
const FAILURE = { isNeverUsual: true, gross: () => 0.25 };

const outcome = (field: Outcome): Omit<Measure, 'name'> => ({
  ...SHARE,
  strata: (rows, sideOf) => outcomeStrata(rows, sideOf, field),
  cohortsIn: () => (row) => shareIn(row, field),
});

export const ERRORS: Measure = {
  name: 'errors',
  ...outcome('failed'),
  ...FAILURE,
  needsProof: true,
  isWorthATrade: true,
};

export const TIME: Measure = {
  name: 'time',
  strata: timeStrata,
  tolerated: ({ slowdown, slowdownSeconds }, base) => Math.max(slowdown * base, slowdownSeconds),
  gross: (base) => 4 * base,
  isShare: false,
  needsProof: true,
  mayPass: true,
  cohortsIn: () => (row: Counts) => sampleOf(row.requests - row.failed, row.successSeconds),
};

export const HANGS: Measure = {
  name: 'hangs',
  ...SHARE,
  ...FAILURE,
  strata: hangStrata,
  isShare: false,
  goesWith: TIME,
};

/** Of several harms, the first here is named. */
export const MEASURES: Measure[] = [
  ERRORS,
  HANGS,
  TIME,
  { name: 'tail', ...SHARE, strata: tailStrata, isAllowable: true, mayPass: true, lacksRoutes: true, goesWith: TIME },
  { name: 'rejected', ...outcome('rejected'), isAllowable: true, isWorthATrade: true },
  { name: 'degraded', ...outcome('degraded'), isAllowable: true },
];

const amount = (limit: Limit): Measure => ({
  name: limit.name,
  limit,
  strata: (rows, sideOf) => amountStrata(rows, sideOf, limit),
  tolerated: (_, base) => limit.share * Math.abs(base),
  isShare: false,
  needsProof: true,
  cohortsIn(rows) {
    const totalOf = amountIn(rows, limit);
    return (row) => sampleOf(row.requests, totalOf(row, row.cohort));
  },
});

export const measuresOf = memoize(({ allowed, amounts }: Tolerance): Measure[] => [
  ...MEASURES.filter(({ name }) => !allowed.includes(name)),
  ...amounts.map(amount),
]);

/** By the best estimate. */
export function exceeds(measure: Measure, strata: Stratum[], tolerance: Tolerance): boolean {
  const pair = pool(strata);
  return strata.length > 0 && addedIn(pair) > measure.tolerated(tolerance, pair.baseline.mean);
}
