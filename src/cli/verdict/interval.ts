// How far the chance of single requests can move a difference. It assumes that they are independent, apart from bursts
// that show from minute to minute. How much users differ is another question, and users.ts answers it.
import { sumBy } from 'es-toolkit';
import { RISK, TUNED_FOR, WORST_MINUTES } from './constants.js';
import type { Measure } from './measures.js';
import { addedIn, byMinute, type Pair, pool, type Sample, type Stratum, weightOf } from './strata.js';

/** How much the variant adds, at least and at most. */
export interface Interval {
  low: number;
  high: number;
}

/** The interval that reaches so many standard errors either way. */
export function intervalOf({ isShare }: Measure, pair: Pair, z: number): Interval {
  const { variant, baseline } = pair;
  const reach = (side: Sample, towards: 0 | 1): number =>
    isShare ? reachOfShare(side, towards, z) : z * Math.sqrt(side.variance / side.count);
  return {
    low: addedIn(pair) - Math.hypot(reach(variant, 0), reach(baseline, 1)),
    high: addedIn(pair) + Math.hypot(reach(variant, 1), reach(baseline, 0)),
  };
}

/**
 * An ordinary interval holds for one look, and is sure to mislead someone who asks every minute. A confidence sequence
 * holds for all looks: this is Robbins' bound for a normal mixture, widened by the overdispersion.
 * @param tolerated also tunes it for a share, so that seeing no failure at all does not make it endless
 * @param tests how many share the risk, as in Bonferroni's correction
 */
export function confidenceSequence(measure: Measure, strata: Stratum[], tolerated: number, tests: number): Interval {
  const pair = pool(strata);
  const size = measure.isShare
    ? (weightOf(pair) * Math.max(tolerated, (pair.variant.mean + pair.baseline.mean) / 2)) / TUNED_FOR.failures
    : weightOf(pair) / TUNED_FOR.requests;
  const squared = (1 + 1 / size) * Math.log((1 + size) / ((2 * RISK) / tests) ** 2);
  return intervalOf(measure, pair, Math.sqrt(squared * overdispersionOf(measure, strata)));
}

/** About as rare among so many tests as `z` standard errors are in one. */
export const amongTests = (z: number, tests: number): number => Math.sqrt(z ** 2 + 2 * Math.log(tests));

/** The variance of the difference, if every request were a draw of its own. */
export function varianceByChance({ isShare }: Measure, { variant, baseline }: Pair): number {
  const of = ({ count, mean, variance }: Sample): number => (isShare ? mean * (1 - mean) : variance) / count;
  // A share of none or all seems not to vary at all.
  const share = isShare ? (variant.mean + baseline.mean) / 2 : 0;
  return Math.max(of(variant) + of(baseline), (share * (1 - share)) / weightOf({ variant, baseline }));
}

/** By how many standard errors the second pair's difference is above the first one's. */
export function zBetween(measure: Measure, first: Pair, second: Pair): number {
  const variance = varianceByChance(measure, first) + varianceByChance(measure, second);
  return variance > 0 ? (addedIn(second) - addedIn(first)) / Math.sqrt(variance) : 0;
}

/** The likelihood-ratio interval of a share, by bisection. Unlike the normal one, it holds for a handful of failures. */
function reachOfShare({ count, mean }: Sample, towards: 0 | 1, z: number): number {
  const term = (seen: number, expected: number): number => (seen > 0 ? seen * Math.log(seen / expected) : 0);
  let near = mean;
  let far: number = towards;
  while (Math.abs(far - near) > 1e-7) {
    const share = (near + far) / 2;
    if (2 * count * (term(mean, share) + term(1 - mean, 1 - share)) < z ** 2) near = share;
    else far = share;
  }
  return Math.abs(far - mean);
}

/** How many times more the difference jumps from minute to minute than by chance. The largest jumps may be harm that begins. */
export function overdispersionOf(measure: Measure, strata: Stratum[]): number {
  const minutes = byMinute(strata).map(pool);
  const jumps = minutes.slice(1).map((minute, index) => zBetween(measure, minutes[index] ?? minute, minute) ** 2);
  const usual = jumps.sort((a, b) => b - a).slice(WORST_MINUTES);
  return Math.max(1, sumBy(usual, Number) / Math.max(1, usual.length));
}
