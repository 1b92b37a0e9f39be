// The ways in which a variant can be worse. More of a measure is always worse, and no rule asks for one by its name.
import type { Counts, Cohort, Rows, Tolerance } from '../types.js';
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
  ofCohort?(row: Cohort): Sample;
  /** One that the cohorts do not count is taken to differ among users as this one does. */
  goesWith?: Measure;
}

const SHARE = { isShare: true, tolerated: ({ errors }: Tolerance) => errors };
const FAILURE = { isNeverUsual: true, gross: () => 0.25 };

const outcome = (field: Outcome): Omit<Measure, 'name'> => ({
  ...SHARE,
  strata: (rows, sideOf) => outcomeStrata(rows, sideOf, field),
  ofCohort: (row) => shareIn(row, field),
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
  ofCohort: (row: Counts) => sampleOf(row.requests - row.failed, row.successSeconds),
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

export const measuresOf = ({ allowed }: Tolerance): Measure[] => MEASURES.filter(({ name }) => !allowed.includes(name));

/** By the best estimate. */
export function exceeds(measure: Measure, strata: Stratum[], tolerance: Tolerance): boolean {
  const pair = pool(strata);
  return strata.length > 0 && addedIn(pair) > measure.tolerated(tolerance, pair.baseline.mean);
}
