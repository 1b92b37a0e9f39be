// The ways in which a variant can be worse. To add one, add a row, and the compiler asks for its words.
import { type Cohort, failedOf, requestsOf, type Rows, type Tolerance } from '../types.js';
import { hangStrata } from './hangs.js';
import { addedIn, type Pair, type Sample, sampleOf, type SideOf, strataOf, type Stratum } from './strata.js';
import { tailStrata, timeStrata } from './times.js';

interface MeasureRow {
  strata(rows: Rows, sideOf: SideOf, tolerance: Tolerance): Stratum[];
  /** How much a variant may add to the baseline's level. */
  tolerated(tolerance: Tolerance, base: number): number;
  /** Whether each request counts as 0 or 1. */
  isShare: boolean;
  /** For `fine`, it must surely be within the tolerance. The others need only show no sign of more. */
  needsProof?: boolean;
  /** Whether `--allow` takes it. */
  isAllowable?: boolean;
  /** Whether it may be high only while a variant warms up. */
  mayPass?: boolean;
  /** Whether a gap is the variant's doing even in a flag with no past. No choice of users should cause it. */
  isNeverUsual?: boolean;
  /** One that the cohort counters do not have takes the design effect of `time`. */
  ofCohort?: (row: Cohort) => Sample;
  /** A fix of one of these can raise it, as when a request that used to fail now succeeds at its second try. */
  risesWithFixOf: Measure[];
}

export interface Measure extends MeasureRow {
  name: string;
}

/** By default, a measure is a share of the requests, under the tolerance for errors. */
function measure<Name extends string>(
  name: Name,
  row: Pick<MeasureRow, 'strata'> & Partial<MeasureRow>,
): Measure & { name: Name } {
  return { name, tolerated: ({ errors }) => errors, isShare: true, risesWithFixOf: [], ...row };
}

function ofOutcome(name: 'rejected' | 'degraded'): Pick<MeasureRow, 'strata' | 'ofCohort'> {
  const ofCohort = (row: Cohort): Sample => sampleOf(requestsOf(row), row[name]);
  return { strata: ({ cohorts }, sideOf) => strataOf(cohorts, sideOf, () => ofCohort), ofCohort };
}

export const ERRORS = measure('errors', {
  strata: ({ ended }, sideOf) => strataOf(ended, sideOf, () => (row) => sampleOf(row.requests, failedOf(row))),
  needsProof: true,
  isNeverUsual: true,
  ofCohort: (row) => sampleOf(requestsOf(row), row.failed),
});

const REJECTED = measure('rejected', { ...ofOutcome('rejected'), isAllowable: true, risesWithFixOf: [ERRORS] });

export const TIME = measure('time', {
  strata: timeStrata,
  tolerated: ({ slowdown, slowdownSeconds }, base) => Math.max(slowdown * base, slowdownSeconds),
  isShare: false,
  needsProof: true,
  mayPass: true,
  ofCohort: (row) => sampleOf(requestsOf(row) - row.failed, row.successSeconds),
  risesWithFixOf: [ERRORS, REJECTED],
});

/** Of several harms, the first here is named. */
export const MEASURES = [
  ERRORS,
  measure('hangs', { strata: hangStrata, isShare: false, isNeverUsual: true }),
  TIME,
  measure('tail', { strata: tailStrata, isAllowable: true, mayPass: true, risesWithFixOf: [ERRORS, REJECTED] }),
  REJECTED,
  measure('degraded', { ...ofOutcome('degraded'), isAllowable: true, risesWithFixOf: [ERRORS, REJECTED] }),
];

export type MeasureName = (typeof MEASURES)[number]['name'];

/** By the best estimate. */
export const exceeds = (measure: Measure, pair: Pair, tolerance: Tolerance): boolean =>
  addedIn(pair) > measure.tolerated(tolerance, pair.baseline.mean);
