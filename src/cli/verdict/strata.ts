// A stratum is one minute of one route of one service. A verdict rests only on differences within strata, pooled as by
// Mantel and Haenszel. So a shared outage, a ramp, and a variant that mostly runs on a heavy route need no rule of their own.
import { groupBy, sumBy } from 'es-toolkit';
import { groupsOf } from '../lists.js';
import type { Place, Row } from '../types.js';
import { WORST_MINUTES } from './constants.js';

/** One measure of some requests. All but `count` are for one request. */
export interface Sample {
  count: number;
  mean: number;
  variance: number;
  /** How much higher the mean may fairly be taken to be, where the data leave that open. */
  bias: number;
}

export interface Pair {
  variant: Sample;
  baseline: Sample;
}

export interface Stratum extends Pair {
  place: Place;
  route: string;
  minute: number;
  /** Requests whose label does not say which variant they had. */
  unknown: Sample;
}

export type Side = 'variant' | 'baseline' | 'unknown';
/** A row of no side, as of a third variant, is left out. */
export type SideOf = (row: Row) => Side | undefined;

export const NO_REQUESTS: Sample = { count: 0, mean: 0, variance: 0, bias: 0 };

export function sampleOf(count: number, amount: number, variance = 0, bias = 0): Sample {
  return count > 0 ? { count, mean: amount / count, variance, bias: bias / count } : NO_REQUESTS;
}

export const idOf = ({ place, route, minute }: Stratum): string => `${minute} ${place.service} ${route}`;

export const hasBothSides = ({ variant, baseline }: Pair): boolean => variant.count > 0 && baseline.count > 0;

/** A stratum weighs about as much as its smaller side. */
export const weightOf = ({ variant, baseline }: Pair): number => 1 / (1 / variant.count + 1 / baseline.count);

export const addedIn = ({ variant, baseline }: Pair): number => variant.mean - baseline.mean;

/** All the requests together. */
export function merge(samples: Sample[]): Sample {
  if (samples.length <= 1) return samples[0] ?? NO_REQUESTS;
  const count = sumBy(samples, (sample) => sample.count);
  const total = (name: keyof Sample): number => sumBy(samples, (sample) => sample.count * sample[name]);
  return sampleOf(count, total('mean'), total('variance') / count, total('bias'));
}

export const mergeSide = (strata: Stratum[], side: Side): Sample => merge(strata.map((stratum) => stratum[side]));

/** One pair whose difference is the weighted mean of the strata', and whose counts are as many as that mean is worth. */
export function pool(strata: Pair[]): Pair {
  const weight = sumBy(strata, weightOf);
  function sideOf(side: keyof Pair): Sample {
    const total = { mean: 0, bias: 0, uncertainty: 0, variance: 0 };
    for (const stratum of strata) {
      const { count, mean, variance, bias } = stratum[side];
      const share = weightOf(stratum) / weight;
      total.mean += share * mean;
      total.bias += share * bias;
      total.uncertainty += share ** 2 / count;
      total.variance += (share ** 2 * variance) / count;
    }
    const { mean, bias, uncertainty, variance } = total;
    return { count: 1 / uncertainty, mean, variance: variance / uncertainty, bias };
  }
  return { variant: sideOf('variant'), baseline: sideOf('baseline') };
}

export function byService<T extends { place: Place }>(items: T[]): [T, ...T[]][] {
  return groupsOf(items, ({ place }) => place.service);
}

export function byRoute<T extends { place: Place; route?: string }>(items: T[]): [T, ...T[]][] {
  return byService(items).flatMap((service) => groupsOf(service, ({ route }) => route));
}

/** The earliest first. */
export function byMinute<T extends { minute: number }>(items: T[]): [T, ...T[]][] {
  const minutes = Object.values(groupBy(items, ({ minute }) => minute)) as [T, ...T[]][];
  return minutes.sort((a, b) => a[0].minute - b[0].minute);
}

/** @param readerOf is given all the rows of a route, and says how to read each */
export function strataOf<Some extends Row & { route?: string }>(
  rows: Some[],
  sideOf: SideOf,
  readerOf: (route: Some[]) => (row: Some) => Sample,
): Stratum[] {
  return byRoute(rows.filter(sideOf)).flatMap((ofRoute) => {
    const read = readerOf(ofRoute);
    return byMinute(ofRoute).map((ofStratum) => {
      const { place, route = '', minute } = ofStratum[0];
      const of = (side: Side): Sample => merge(ofStratum.filter((row) => sideOf(row) === side).map(read));
      return { place, route, minute, variant: of('variant'), baseline: of('baseline'), unknown: of('unknown') };
    });
  });
}

/** One stratum for each minute of each service. */
export function acrossRoutes(strata: Stratum[]): Stratum[] {
  return byService(strata)
    .flatMap(byMinute)
    .map((all) => ({ ...all[0], route: '', variant: mergeSide(all, 'variant'), baseline: mergeSide(all, 'baseline') }));
}

export function withoutWorstMinutes(strata: Stratum[]): Stratum[] {
  return byMinute(strata)
    .map((minute) => ({ minute, excess: weightOf(pool(minute)) * addedIn(pool(minute)) }))
    .sort((a, b) => b.excess - a.excess)
    .slice(WORST_MINUTES)
    .flatMap(({ minute }) => minute);
}
