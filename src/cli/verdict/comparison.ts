// What a variant is compared with, and what the comparison shows of one measure in one part.
import { memoize, sumBy } from 'es-toolkit';
import { groupsOf } from '../lists.js';
import { type Criteria, isVariant, type Tolerance, type Traffic } from '../types.js';
import { addedIn, type Cell, mergeSide, pool, type SideOf } from './cells.js';
import { USERS_DIFFER } from './constants.js';
import {
  type Interval,
  intervalOf,
  type Look,
  NO_NOISE,
  type Noise,
  standardErrorsFor,
  varianceByChance,
} from './interval.js';
import { type Measure, TIME } from './measures.js';
import { alongside, type Part, within } from './parts.js';
import { spreadOf } from './users.js';

export interface Comparison {
  traffic: Traffic;
  tolerance: Tolerance;
  unit: Criteria['unit'];
  flags?: number;
  /** For a comparison in time: the last minute in which the baseline was served. */
  switchMinute?: number;
  cellsOf(measure: Measure): Cell[];
  noiseOf(measure: Measure, part: Part): Noise;
}

export interface Finding extends Interval {
  measure: Measure;
  part: Part;
  tolerated: number;
  /** Set where more requests would not narrow the interval. */
  noise?: Noise;
}

export function find(comparison: Comparison, measure: Measure, part: Part, look: Look): Finding {
  const pair = pool(part.cells);
  const tolerated = measure.tolerated(comparison.tolerance, pair.baseline.mean);
  const noise = comparison.noiseOf(measure, part);
  const isNoisy = noise.standardError ** 2 > USERS_DIFFER * varianceByChance(measure, pair);
  const leeway = noise.leeway + (addedIn(pair) > tolerated ? addedByFix(comparison, measure, part, look) : 0);
  const interval = intervalOf(measure, part.cells, tolerated, look, { ...noise, leeway });
  return { ...interval, measure, part, tolerated, noise: isNoisy ? noise : undefined };
}

/** The most that the requests which the variant has mended can add to a measure, however they now end. */
function addedByFix(comparison: Comparison, measure: Measure, part: Part, { parts }: Look): number {
  const mended = sumBy(measure.risesWithFixOf, (other) => {
    const cells = alongside(part, comparison.cellsOf(other));
    const fix = cells.length > 0 && find(comparison, other, { ...part, cells }, { strength: 'sign', parts });
    return fix && fix.high < 0 ? -fix.low : 0;
  });
  // A share of the requests cannot move their mean further than their variance allows.
  return measure.isShare ? mended : Math.sqrt((pool(part.cells).variant.variance * mended) / Math.max(0, 1 - mended));
}

export const mayBeHarmless = ({ added, leeway, tolerated }: Finding): boolean => added - leeway <= tolerated;

/** Of many flags, one is likely to have slower or unluckier users by chance. It keeps them, so it would look worse for good. */
export function holdsAmongFlags({ flags = 1 }: Comparison, { added, noise }: Finding, look: Look): boolean {
  const errors = standardErrorsFor({ ...look, parts: look.parts * flags });
  return !noise || added - noise.leeway > errors * noise.standardError;
}

/** The same finding, if every request were a draw of its own. */
export function byChanceAlone({ measure, part, tolerated }: Finding, look: Look): Interval {
  return intervalOf(measure, part.cells, tolerated, look, NO_NOISE);
}

/** By the best estimate. This is quick, so it comes before any interval. */
export function exceeds({ tolerance }: Comparison, measure: Measure, cells: Cell[]): boolean {
  const pair = pool(cells);
  return cells.length > 0 && addedIn(pair) > measure.tolerated(tolerance, pair.baseline.mean);
}

/** Two variants that are served side by side, in one environment. */
export function compareSides(traffic: Traffic, variant: string, baseline: string, criteria: Criteria): Comparison {
  const { tolerance, flags } = criteria;
  const sideOf: SideOf = (row) => {
    if (row.variant === variant) return 'variant';
    if (row.variant === baseline) return 'baseline';
    return isVariant(row.variant) ? undefined : 'unknown';
  };
  const cellsOf = memoize((measure: Measure) => measure.cells(traffic, sideOf, tolerance));
  const keyed = traffic.cohorts.filter((row) => row.cohort !== '' && sideOf(row));
  const unit = groupsOf(keyed, sideOf).length === 2 ? criteria.unit : 'request';

  function noiseOf(measure: Measure, part: Part): Noise {
    // Cohorts have no route and no buckets. So a part borrows how many times more than by chance its service varies.
    const lender = measure.ofCohort ? measure : TIME;
    const ofService = { ...part, route: undefined };
    const cells = unit === 'user' ? alongside(ofService, cellsOf(lender)) : [];
    const spread =
      cells.length > 0 && lender.ofCohort && spreadOf(within(ofService, keyed), sideOf, lender.ofCohort, cells);
    if (!spread) return NO_NOISE;
    if (spread.variance === Infinity) return { ...NO_NOISE, standardError: Infinity };

    const times = spread.variance && spread.variance / varianceByChance(lender, pool(cells));
    const ofFewUsers = lender === measure ? spread.surplus / mergeSide(part.cells, 'variant').count : 0;
    return {
      standardError: Math.sqrt(times * varianceByChance(measure, pool(part.cells))),
      // All the trouble of a few users may be on one route.
      leeway: part.route === undefined ? 0 : ofFewUsers,
      ofFewUsers,
    };
  }

  return { traffic, tolerance, unit, flags, cellsOf, noiseOf };
}
