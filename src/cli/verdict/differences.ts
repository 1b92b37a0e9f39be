// How much the variant adds to the baseline's errors or time, with a margin for chance. An ordinary margin holds for one
// look, and is sure to mislead someone who asks every minute. These are wider, and hold however often one asks.
import { sum } from '../lists.js';
import { add, type Pair, successesOf, type Tally } from './cells.js';

/** The chance of a wrong verdict that is accepted. */
export const RISK = 0.01;
/** The margin is at its narrowest at a few times this many requests. */
const TUNED_FOR = 500;
/** Times are taken to vary by at least this share of their mean. */
const MIN_TIME_SPREAD = 0.3;

export interface Difference {
  /** The baseline's share of failures, or its mean time. */
  base: number;
  added: number;
  standardError: number;
  /** The truth is within this of `added`. */
  margin: number;
  /** What the margin would be with so many times as much data. */
  marginWith(timesAsMuch: number): number;
}

/** One side of one cell: how many requests, their mean, and how much one request varies. */
interface Sample {
  count: number;
  mean: number;
  variance: number;
}

/** The cells' mean difference, in which a cell weighs about as much as its smaller side. All `NaN` if there is no cell. */
function difference(samples: [variant: Sample, baseline: Sample][], risk: number): Difference {
  const rows = samples
    .filter(([a, b]) => a.count > 0 && b.count > 0)
    .map(([a, b]) => ({ a, b, weight: (a.count * b.count) / (a.count + b.count) }));
  const total = sum(rows, ({ weight }) => weight);
  const variance = sum(rows, ({ a, b, weight }) => weight ** 2 * (a.variance / a.count + b.variance / b.count));
  const standardError = Math.sqrt(variance) / total;
  function marginWith(timesAsMuch: number): number {
    const weight = timesAsMuch * total;
    // The bound of a normal mixture, after Robbins.
    const widening = Math.sqrt((1 + TUNED_FOR / weight) * Math.log((1 + weight / TUNED_FOR) / (2 * risk) ** 2));
    return (widening * standardError) / Math.sqrt(timesAsMuch);
  }
  return {
    base: sum(rows, ({ b, weight }) => weight * b.mean) / total,
    added: sum(rows, ({ a, b, weight }) => weight * (a.mean - b.mean)) / total,
    standardError,
    margin: marginWith(1),
    marginWith,
  };
}

/**
 * In shares of all requests. The margin is that of a variant which adds just `tolerated`, so seeing no failure at all
 * does not make it zero.
 */
export function addedErrors(cells: Pair[], tolerated = 0, burstiness = 1): Difference {
  const requests = sum(cells, ({ variant, baseline }) => variant.requests + baseline.requests);
  const failed = sum(cells, ({ variant, baseline }) => variant.failed + baseline.failed);
  const baseRate = Math.max(0, (failed - tolerated * sum(cells, ({ variant }) => variant.requests)) / requests);
  const sampleOf = (side: Tally, rate: number): Sample => ({
    count: side.requests,
    mean: side.failed / side.requests,
    variance: burstiness * rate,
  });
  return difference(
    cells.map(({ variant, baseline }) => [sampleOf(variant, baseRate + tolerated), sampleOf(baseline, baseRate)]),
    RISK,
  );
}

/** In seconds, for a request that succeeds. */
export function addedTime(cells: Pair[], risk = RISK): Difference {
  return difference(
    cells.map(({ variant, baseline }) => [timesOf(variant, baseline), timesOf(baseline, variant)]),
    risk,
  );
}

/** A side with few requests says little of its own spread, so it has at least that of both sides together. */
function timesOf(side: Tally, other: Tally): Sample {
  const count = successesOf(side);
  const mean = side.seconds / count;
  return {
    count,
    mean,
    variance: Math.max(varianceOf(side), varianceOf(add(side, other)), (MIN_TIME_SPREAD * mean) ** 2),
  };
}

function varianceOf(side: Tally): number {
  const count = successesOf(side);
  return (side.bucketSquares - side.bucketSeconds ** 2 / count) / Math.max(1, count - 1);
}
