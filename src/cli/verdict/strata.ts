// A stratum is one minute of one route. A verdict rests only on differences within strata, pooled as by Mantel and
// Haenszel. So a shared outage, a ramp, and a variant that mostly runs on a heavy route need no rule of their own.
import { sumBy } from 'es-toolkit';
import { groupsOf } from '../lists.js';
import type { Row } from '../types.js';
import { WORST_MINUTES } from './constants.js';

/** One measure of some requests. The mean and the variance are for one request. */
export interface Sample {
  count: number;
  mean: number;
  variance: number;
}

export interface Pair {
  variant: Sample;
  baseline: Sample;
}

export interface Stratum extends Pair {
  route: string;
  minute: number;
  /** Requests whose label does not say which variant they had. */
  unknown: Sample;
}

export type Side = 'variant' | 'baseline' | 'unknown';
/** A row of no side, as of a third variant, is left out. */
export type SideOf = (row: Row) => Side | undefined;

export const NO_REQUESTS: Sample = { count: 0, mean: 0, variance: 0 };

export const sampleOf = (count: number, total: number, variance = 0): Sample =>
  count > 0 ? { count, mean: total / count, variance } : NO_REQUESTS;

export const hasBothSides = ({ variant, baseline }: Pair): boolean => variant.count > 0 && baseline.count > 0;

/** A stratum weighs about as much as its smaller side. */
export const weightOf = ({ variant, baseline }: Pair): number => 1 / (1 / variant.count + 1 / baseline.count);

export const addedIn = ({ variant, baseline }: Pair): number => variant.mean - baseline.mean;

/** All the requests together. */
export function merge(samples: Sample[]): Sample {
  const count = sumBy(samples, (sample) => sample.count);
  const total = (name: keyof Sample): number => sumBy(samples, (sample) => sample.count * sample[name]);
  return sampleOf(count, total('mean'), total('variance') / count);
}

export const mergeSide = (strata: Stratum[], side: Side): Sample => merge(strata.map((stratum) => stratum[side]));

/** One pair whose difference is the weighted mean of the strata', and whose counts are as many as that mean is worth. */
export function pool(strata: Pair[]): Pair {
  const weight = sumBy(strata, weightOf);
  function sideOf(side: keyof Pair): Sample {
    const total = { mean: 0, uncertainty: 0, variance: 0 };
    for (const stratum of strata) {
      const { count, mean, variance } = stratum[side];
      const share = weightOf(stratum) / weight;
      total.mean += share * mean;
      total.uncertainty += share ** 2 / count;
      total.variance += (share ** 2 * variance) / count;
    }
    return { count: 1 / total.uncertainty, mean: total.mean, variance: total.variance / total.uncertainty };
  }
  return { variant: sideOf('variant'), baseline: sideOf('baseline') };
}

/** What the variant adds in some strata, or 0 in none. */
export const addedOver = (strata: Pair[]): number => addedIn(pool(strata));

export const byRoute = <T extends { route?: string }>(items: T[]): [T, ...T[]][] => groupsOf(items, (one) => one.route);

/** The earliest first. */
export const byMinute = <T extends { minute: number }>(items: T[]): [T, ...T[]][] =>
  groupsOf(items, ({ minute }) => minute).sort((a, b) => a[0].minute - b[0].minute);

export const since = <T extends { minute: number }>(after: number, items: T[]): T[] =>
  items.filter(({ minute }) => minute > after);

export const upTo = <T extends { minute: number }>(last: number, items: T[]): T[] =>
  items.filter(({ minute }) => minute <= last);

export const minutesIn = (items: { minute: number }[]): Set<number> => new Set(items.map(({ minute }) => minute));

/** With no route, it gives them all. */
export const onRoute = <T extends { route: string }>(route: string | undefined, items: T[]): T[] =>
  route === undefined ? items : items.filter((item) => item.route === route);

export function strataOf<Some extends Row & { route?: string }>(
  rows: Some[],
  sideOf: SideOf,
  read: (row: Some) => Sample,
): Stratum[] {
  return byRoute(rows.filter(sideOf))
    .flatMap(byMinute)
    .map((all) => {
      const { route = '', minute } = all[0];
      const stratum = { route, minute, variant: NO_REQUESTS, baseline: NO_REQUESTS, unknown: NO_REQUESTS };
      for (const row of all) {
        const side = sideOf(row) ?? 'unknown';
        stratum[side] = stratum[side].count > 0 ? merge([stratum[side], read(row)]) : read(row);
      }
      return stratum;
    });
}

/** One stratum for each minute. */
export function acrossRoutes(strata: Stratum[]): Stratum[] {
  return byMinute(strata).map((all) => {
    const of = (side: Side): Sample => mergeSide(all, side);
    return {
      route: '',
      minute: all[0].minute,
      variant: of('variant'),
      baseline: of('baseline'),
      unknown: of('unknown'),
    };
  });
}

export function withoutWorstMinutes(strata: Stratum[]): Stratum[] {
  return byMinute(strata)
    .map((minute) => ({ minute, excess: sumBy(minute, (stratum) => weightOf(stratum) * addedIn(stratum)) }))
    .sort((a, b) => b.excess - a.excess)
    .slice(WORST_MINUTES)
    .flatMap(({ minute }) => minute);
}
