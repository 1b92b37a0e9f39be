// Users keep their variants. One heavy tenant or one broken client falls on one side, and more requests do not even that out.
import { sumBy } from 'es-toolkit';
import { groupsOf } from '../lists.js';
import type { Cohort } from '../types.js';
import { byRoute, type Cell, merge, mergeSide, type Pair, type Sample, type SideOf } from './cells.js';
import { FEW_USERS, MIN_COHORTS } from './constants.js';

export interface UserSpread {
  /** Of the difference between the sides. `Infinity` if one has too few users. */
  variance: number;
  /** The total that the variant's few worst cohorts have beyond what its others explain. */
  surplus: number;
}

/** `undefined` unless both sides have cohorts. The rows all have one, and `cells` are of the same measure, services and minutes. */
export function spreadOf(
  rows: Cohort[],
  sideOf: SideOf,
  read: (row: Cohort) => Sample,
  cells: Cell[],
): UserSpread | undefined {
  function sideFor(side: keyof Pair): { cohorts: Sample[]; count: number; variance: number } {
    const own = rows.filter((row) => sideOf(row) === side);
    const cohorts = groupsOf(own, ({ cohort }) => cohort).map((group) => merge(group.map(read)));
    const { count } = merge(cohorts);
    // Cohorts also differ by chance in which routes they take, and that never enters a cell's difference.
    const variance = Math.max(0, jackknife(cohorts) - varianceOfRoutes(cells, side) / count);
    // A matcher on the route leaves the cells with fewer requests than the cohorts.
    return { cohorts, count, variance: variance * Math.max(1, count / mergeSide(cells, side).count) };
  }
  const [variant, baseline] = [sideFor('variant'), sideFor('baseline')];
  if (variant.cohorts.length === 0 || baseline.cohorts.length === 0) return undefined;
  if ([variant, baseline].some(({ cohorts }) => cohorts.filter(({ count }) => count > 0).length < MIN_COHORTS))
    return { variance: Infinity, surplus: 0 };

  // The smaller side may not have met an unusual user yet.
  const [small, large] = variant.count < baseline.count ? [variant, baseline] : [baseline, variant];
  const variance = large.variance + Math.max(small.variance, (large.variance * large.count) / small.count);
  return { variance, surplus: surplusOf(variant.cohorts) };
}

/** The variance of the mean, from how much it moves when each cohort is left out in turn. */
function jackknife(cohorts: Sample[]): number {
  const all = merge(cohorts);
  const moves = cohorts.map(({ count, mean }) => (count * (all.mean - mean)) / (all.count - count));
  return (sumBy(moves, (move) => move ** 2) * (cohorts.length - 1)) / cohorts.length;
}

function varianceOfRoutes(cells: Cell[], side: keyof Pair): number {
  const routes = byRoute(cells).map((route) => mergeSide(route, side));
  const all = merge(routes);
  return sumBy(routes, ({ count, mean }) => count * (mean - all.mean) ** 2) / all.count;
}

function surplusOf(cohorts: Sample[]): number {
  const { mean } = merge(cohorts);
  const worstFirst = [...cohorts].sort((a, b) => b.count * (b.mean - mean) - a.count * (a.mean - mean));
  const few = merge(worstFirst.slice(0, FEW_USERS.cohorts));
  return few.count * (few.mean - merge(worstFirst.slice(FEW_USERS.cohorts)).mean);
}
