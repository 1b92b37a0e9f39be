// The ways in which a variant can be worse. To add one, add a row.
import { type Cohort, failedOf, type MeasureName, requestsOf, type Rows, type Tolerance } from '../types.js';
import { type Cell, cellsOf, type Sample, sampleOf, type SideOf } from './cells.js';
import { hangCells } from './hangs.js';
import { tailCells, timeCells } from './times.js';

export interface Measure {
  name: MeasureName;
  cells(rows: Rows, sideOf: SideOf, tolerance: Tolerance): Cell[];
  /** How much a variant may add to the baseline's level. */
  tolerated(tolerance: Tolerance, base: number): number;
  /** Whether each request counts as 0 or 1. */
  isShare: boolean;
  /** For `fine`, it must surely be within the tolerance. The others need only show no sign of more. */
  needsProof: boolean;
  /** Whether `--allow` takes it. */
  isAllowable?: boolean;
  /** One that the cohort counters do not have borrows how much users differ from `time`. */
  ofCohort?: (row: Cohort) => Sample;
  /** A fix of one of these can raise it, as when a request that used to fail now succeeds at its second try. */
  risesWithFixOf: Measure[];
}

const ofRequests = {
  tolerated: ({ errors }: Tolerance) => errors,
  isShare: true,
  needsProof: false,
  risesWithFixOf: [],
};

function outcome(name: 'rejected' | 'degraded', risesWithFixOf: Measure[]): Measure {
  const ofCohort = (row: Cohort): Sample => sampleOf(requestsOf(row), row[name]);
  const cells: Measure['cells'] = ({ cohorts }, sideOf) => cellsOf(cohorts, sideOf, () => ofCohort);
  return { ...ofRequests, name, cells, ofCohort, isAllowable: true, risesWithFixOf };
}

export const ERRORS: Measure = {
  ...ofRequests,
  name: 'errors',
  cells: ({ ended }, sideOf) => cellsOf(ended, sideOf, () => (row) => sampleOf(row.requests, failedOf(row))),
  needsProof: true,
  ofCohort: (row) => sampleOf(requestsOf(row), row.failed),
};

const REJECTED = outcome('rejected', [ERRORS]);

export const TIME: Measure = {
  name: 'time',
  cells: timeCells,
  tolerated: ({ slowdown, slowdownSeconds }, base) => Math.max(slowdown * base, slowdownSeconds),
  isShare: false,
  needsProof: true,
  ofCohort: (row) => sampleOf(requestsOf(row) - row.failed, row.successSeconds),
  risesWithFixOf: [ERRORS, REJECTED],
};

/** Of several harms, the first here is named. */
export const MEASURES: Measure[] = [
  ERRORS,
  { ...ofRequests, name: 'hangs', cells: hangCells, isShare: false },
  TIME,
  { ...ofRequests, name: 'tail', cells: tailCells, isAllowable: true, risesWithFixOf: [ERRORS, REJECTED] },
  REJECTED,
  outcome('degraded', [ERRORS, REJECTED]),
];
