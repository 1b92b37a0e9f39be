// A gap is what the variant adds to one measure, in a service, on a route, or in the latest minutes.
import type { Criteria } from '../types.js';
import { CAP_TIMES, LATEST_MINUTES, SIGN_Z, SURE_Z } from './constants.js';
import { amongTests, confidenceSequence, type Interval, intervalOf } from './interval.js';
import { exceeds, type Measure } from './measures.js';
import { addedIn, byRoute, pool, since, type Stratum } from './strata.js';

/** Where harm is looked for, so that neither good routes nor good times dilute it. */
export interface Slice {
  measure: Measure;
  strata: Stratum[];
  /** Absent if it has all routes. */
  route?: string;
  /** How many slices are looked at. Among more, more look bad by chance. */
  tests?: number;
}

export interface Gap extends Slice {
  /** The baseline's own level. */
  base: number;
  added: number;
  tolerated: number;
  cap: number;
  /** Is the gap there? */
  byRequests: Interval;
  /** Would other users have it too? In a comparison in time: would other minutes? */
  byUsers: Interval;
  /** Like `byUsers`, but narrower, and for one look. */
  sign: Interval;
  comparison: Comparison;
}

/** The variant's requests beside the baseline's, or those since a step beside those from before. */
export interface Comparison {
  criteria: Criteria;
  /** For a comparison in time: the last minute that may have requests of the earlier share. */
  step?: number;
  /** Those that have both sides. */
  strataOf(measure: Measure): Stratum[];
  noiseOf(slice: Slice): Noise;
}

/** Says which minutes of a measure a comparison leaves in. */
export type IsCounted = (measure: Measure, minute: number) => boolean;

/** How far a gap varies with no harm, as the standard errors of `byUsers` and of `sign`. */
export type Noise = Record<'sure' | 'sign', number>;

export function gapOf(comparison: Comparison, slice: Slice): Gap {
  const { measure, strata, tests = 1 } = slice;
  const pair = pool(strata);
  const added = addedIn(pair);
  const tolerated = measure.tolerated(comparison.criteria.tolerance, pair.baseline.mean);
  const noise = comparison.noiseOf(slice);
  // The noise has the chance of single requests in it. So the wider of the two margins holds, and not their sum.
  const widened = ({ low, high }: Interval, margin: number): Interval => ({
    low: Math.min(low, added - margin),
    high: Math.max(high, added + margin),
  });
  const byRequests = confidenceSequence(measure, strata, tolerated, tests);
  // Of many flags, one is likely to have slower users by chance. It keeps them, so it would look worse for good.
  const byUsers = widened(byRequests, amongTests(SURE_Z, tests * (comparison.criteria.flags ?? 1)) * noise.sure);
  const signZ = amongTests(SIGN_Z, tests);
  const sign = widened(intervalOf(measure, pair, signZ), signZ * noise.sign);
  return {
    ...slice,
    base: pair.baseline.mean,
    added,
    tolerated,
    cap: CAP_TIMES * tolerated,
    byRequests,
    byUsers,
    sign,
    comparison,
  };
}

/** The gaps that are over the tolerance by their best estimate. Those of the whole service come first. */
export function gapsOver(comparison: Comparison, measure: Measure, last: number): Gap[] {
  const strata = comparison.strataOf(measure);
  const parts = [
    ...[LATEST_MINUTES.long, LATEST_MINUTES.short].map((minutes) => ({ strata: since(last - minutes, strata) })),
    ...byRoute(strata).map((own) => ({ strata: own, route: own[0].route })),
  ].filter((part) => part.strata.length < strata.length);
  return [{ measure, strata }, ...parts.map((part) => ({ ...part, measure, tests: parts.length + 1 }))]
    .filter((slice) => exceeds(measure, slice.strata, comparison.criteria.tolerance))
    .map((slice) => gapOf(comparison, slice));
}

/** The same gap in other strata. */
export const within = (gap: Gap, strata: Stratum[]): Gap | undefined =>
  strata.length > 0 ? gapOf(gap.comparison, { ...gap, strata }) : undefined;

/** Whether the requests show more than their users can be let off for, however much those differ. */
export const isSureByRequests = ({ measure, byRequests, tolerated, cap }: Gap): boolean =>
  byRequests.low > (measure.isNeverUsual ? tolerated : cap);
