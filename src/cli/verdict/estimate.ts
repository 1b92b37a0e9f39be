// Step 2, estimate: how much the variant adds to one measure in one slice. It assumes that the comparison's noise
// already has the chance of single requests in it. So it takes the wider of the two margins, and not their sum.
import { sumBy } from 'es-toolkit';
import { type Comparison, NO_NOISE, type Noise } from './comparison.js';
import { SIGN_ERRORS, SURE_ERRORS, USERS_DIFFER } from './constants.js';
import { amongTests, confidenceSequence, type Interval, intervalOf, varianceByChance } from './interval.js';
import type { Measure } from './measures.js';
import { alongside, type Slice } from './slices.js';
import { addedIn, pool } from './strata.js';

/** Its own interval is the one that a verdict needs: the wider of `byChance` and the noise's, and lowered by the bias. */
export interface Estimate extends Interval {
  measure: Measure;
  slice: Slice;
  /** The baseline's own level. */
  base: number;
  added: number;
  tolerated: number;
  /** So much of `added` may have a harmless cause. */
  bias: number;
  /** If every request were a draw of its own. */
  byChance: Interval;
  /** A narrower one, for one look, that is enough to withhold a verdict. */
  sign: Interval;
  /** Set where the noise outweighs chance, so that more requests would not narrow the interval. */
  noise?: Noise;
}

/** @param tests how many slices are looked at. Among more, more look bad by chance. */
export function estimate(comparison: Comparison, measure: Measure, slice: Slice, tests = 1, hasNoise = true): Estimate {
  const pair = pool(slice.strata);
  const added = addedIn(pair);
  const tolerated = measure.tolerated(comparison.tolerance, pair.baseline.mean);
  const noise = hasNoise ? comparison.noiseOf(measure, slice) : NO_NOISE;
  const isNoisy = noise.standardError ** 2 > USERS_DIFFER * varianceByChance(measure, pair);
  const ofFix = added > tolerated ? addedByFix(comparison, measure, slice, tests) : 0;
  const bias = Math.max(0, pair.baseline.bias - pair.variant.bias) + noise.bias + ofFix;
  const byChance = confidenceSequence(measure, slice.strata, tolerated, tests);
  const { low, high } = widened(byChance, added, amongTests(SURE_ERRORS, tests) * noise.standardError);
  // Of many flags, one is likely to have slower users by chance. It keeps them, so it would look worse for good.
  const amongFlags = isNoisy ? amongTests(SURE_ERRORS, tests * (comparison.flags ?? 1)) * noise.standardError : 0;
  return {
    measure,
    slice,
    base: pair.baseline.mean,
    added,
    tolerated,
    bias,
    low: Math.min(low, added - amongFlags) - bias,
    high,
    byChance,
    sign: signOf(measure, slice, noise, tests),
    noise: isNoisy ? noise : undefined,
  };
}

function widened({ low, high }: Interval, added: number, margin: number): Interval {
  return { low: Math.min(low, added - margin), high: Math.max(high, added + margin) };
}

function signOf(measure: Measure, slice: Slice, { standardError }: Noise, tests: number): Interval {
  const pair = pool(slice.strata);
  const errors = amongTests(SIGN_ERRORS, tests);
  // Too few users rule a verdict out, but not a sign.
  return widened(
    intervalOf(measure, pair, errors),
    addedIn(pair),
    standardError < Infinity ? errors * standardError : 0,
  );
}

/** The most that the requests which the variant has mended can add to a measure, however they now end. */
function addedByFix(comparison: Comparison, measure: Measure, slice: Slice, tests: number): number {
  const mended = sumBy(measure.risesWithFixOf, (other) => {
    const same = { ...slice, strata: alongside(slice, comparison.strataOf(other)) };
    if (same.strata.length === 0) return 0;
    const { low, high } = signOf(other, same, comparison.noiseOf(other, same), tests);
    return high < 0 ? -low : 0;
  });
  // A share of the requests cannot move their mean further than their variance allows.
  return measure.isShare ? mended : Math.sqrt((pool(slice.strata).variant.variance * mended) / Math.max(0, 1 - mended));
}

export const mayBeHarmless = ({ added, bias, tolerated }: Estimate): boolean => added - bias <= tolerated;
