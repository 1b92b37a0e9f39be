// How much the variant adds to a measure, at least and at most.
import { sumBy } from 'es-toolkit';
import { addedIn, byMinute, type Cell, type Pair, pool, type Sample, weightOf } from './cells.js';
import { RISK, SIGN_ERRORS, SURE_ERRORS, TUNED_FOR, WORST_MINUTES } from './constants.js';
import type { Measure } from './measures.js';

export interface Interval {
  /** The baseline's own level. */
  base: number;
  added: number;
  /** So much of `added` may have a harmless cause. */
  leeway: number;
  low: number;
  high: number;
}

/** What moves a part besides the chance of its requests: users who differ, or a service that varies in time. */
export interface Noise {
  /** `Infinity` if there are too few users to tell. */
  standardError: number;
  leeway: number;
  /** How much of the difference a few users make. */
  ofFewUsers: number;
}

export const NO_NOISE: Noise = { standardError: 0, leeway: 0, ofFewUsers: 0 };

export interface Look {
  /** `sure` is enough for a verdict, and `sign` only to withhold one. */
  strength: 'sure' | 'sign';
  /** Among so many parts, more look bad by chance. */
  parts: number;
}

/** @param tolerated also tunes the margin of a share, so that seeing no failure at all does not make it endless */
export function intervalOf(measure: Measure, cells: Cell[], tolerated: number, look: Look, noise: Noise): Interval {
  const pair = pool(cells);
  const { variant, baseline } = pair;
  const isSure = look.strength === 'sure';
  const errors = standardErrorsFor(look);
  const size = measure.isShare
    ? (weightOf(pair) * Math.max(tolerated, (variant.mean + baseline.mean) / 2)) / TUNED_FOR.failures
    : weightOf(pair) / TUNED_FOR.requests;
  const squared = isSure ? forEveryLook(size, RISK / look.parts) * burstinessOf(measure, cells) : errors ** 2;

  const reach = (side: Sample, towards: 0 | 1): number =>
    measure.isShare ? reachOfShare(side, towards, squared) : Math.sqrt((squared * side.variance) / side.count);
  // Too few users rule a verdict out, but not a sign.
  const ofNoise = isSure || noise.standardError < Infinity ? errors * noise.standardError : 0;
  const added = addedIn(pair);
  const leeway = Math.max(0, baseline.leeway - variant.leeway) + noise.leeway;
  return {
    base: baseline.mean,
    added,
    leeway,
    low: added - (isSure ? leeway : 0) - Math.max(ofNoise, Math.hypot(reach(variant, 0), reach(baseline, 1))),
    high: added + Math.max(ofNoise, Math.hypot(reach(variant, 1), reach(baseline, 0))),
  };
}

export function standardErrorsFor({ strength, parts }: Look): number {
  return Math.sqrt((strength === 'sure' ? SURE_ERRORS : SIGN_ERRORS) ** 2 + 2 * Math.log(parts));
}

/** The variance of the difference, if every request were a draw of its own. */
export function varianceByChance({ isShare }: Measure, { variant, baseline }: Pair): number {
  if (!isShare) return variant.variance / variant.count + baseline.variance / baseline.count;
  const share = (variant.mean + baseline.mean) / 2;
  return (share * (1 - share)) / weightOf({ variant, baseline });
}

/**
 * An ordinary margin holds for one look, and is sure to mislead someone who asks every minute. This is the square of one
 * that holds for all, in standard errors: the bound of a normal mixture, after Robbins.
 */
function forEveryLook(size: number, risk: number): number {
  return (1 + 1 / size) * Math.log((1 + size) / (2 * risk) ** 2);
}

/** How far from its mean a side's true share can be, by the ratio of likelihoods. That also holds for a handful of failures. */
function reachOfShare({ count, mean }: Sample, towards: 0 | 1, squared: number): number {
  const term = (seen: number, expected: number): number => (seen > 0 ? seen * Math.log(seen / expected) : 0);
  let near = mean;
  let far: number = towards;
  while (Math.abs(far - near) > 1e-7) {
    const share = (near + far) / 2;
    if (2 * count * (term(mean, share) + term(1 - mean, 1 - share)) < squared) near = share;
    else far = share;
  }
  return Math.abs(far - mean);
}

/** How many times more the difference jumps from minute to minute than by chance. The largest jumps may be harm that begins. */
function burstinessOf(measure: Measure, cells: Cell[]): number {
  const jumps: number[] = [];
  let last: Pair | undefined;
  for (const minute of byMinute(cells).map(pool)) {
    const byChance = last && varianceByChance(measure, minute) + varianceByChance(measure, last);
    if (last && byChance) jumps.push((addedIn(minute) - addedIn(last)) ** 2 / byChance);
    last = minute;
  }
  const usual = jumps.sort((a, b) => b - a).slice(WORST_MINUTES);
  return Math.max(1, sumBy(usual, Number) / Math.max(1, usual.length));
}
