// Two variants that are served at the same time. It assumes that each user keeps their variant. One heavy tenant or one
// broken client then falls on one side, and more requests do not even that out: this is cluster sampling, of cohorts.
import { memoize, sumBy } from 'es-toolkit';
import { groupsOf } from '../lists.js';
import { type Cohort, type Criteria, isVariant, type Traffic } from '../types.js';
import { type Comparison, NO_NOISE, type Noise } from './comparison.js';
import { FEW_USERS, MIN_COHORTS } from './constants.js';
import { varianceByChance } from './interval.js';
import { type Measure, TIME } from './measures.js';
import { alongside, type Slice, within } from './slices.js';
import { byRoute, merge, mergeSide, type Pair, pool, type Sample, type SideOf, type Stratum } from './strata.js';

export function compareSides(traffic: Traffic, variant: string, baseline: string, criteria: Criteria): Comparison {
  const sideOf: SideOf = (row) => {
    if (row.variant === variant) return 'variant';
    if (row.variant === baseline) return 'baseline';
    return isVariant(row.variant) ? undefined : 'unknown';
  };
  const strataOf = memoize((measure: Measure) => measure.strata(traffic, sideOf, criteria.tolerance));
  const keyed = traffic.cohorts.filter((row) => row.cohort !== '' && sideOf(row));
  const unit = groupsOf(keyed, sideOf).length === 2 ? criteria.unit : 'request';

  /** Cohorts have no route and no buckets. So a slice takes its service's design effect, and the tail that of time. */
  function noiseOf(measure: Measure, slice: Slice): Noise {
    const lender = measure.ofCohort ? measure : TIME;
    const ofService = { ...slice, route: undefined };
    const strata = unit === 'user' ? alongside(ofService, strataOf(lender)) : [];
    const rows = strata.length > 0 ? within(ofService, keyed) : [];
    const own = sideIn(
      rows.filter((row) => sideOf(row) === 'variant'),
      lender,
      strata,
      'variant',
    );
    const other = sideIn(
      rows.filter((row) => sideOf(row) === 'baseline'),
      lender,
      strata,
      'baseline',
    );
    if (own.cohorts.length === 0 || other.cohorts.length === 0) return NO_NOISE;
    if (own.hasTooFewUsers || other.hasTooFewUsers) return { ...NO_NOISE, standardError: Infinity };

    // The smaller side may not have met an unusual user yet.
    const [small, large] = own.count < other.count ? [own, other] : [other, own];
    const variance = large.variance + Math.max(small.variance, (large.variance * large.count) / small.count);
    const designEffect = variance && variance / varianceByChance(lender, pool(strata));
    const ofFewUsers = lender === measure ? surplusOf(own.cohorts) / mergeSide(slice.strata, 'variant').count : 0;
    return {
      standardError: Math.sqrt(designEffect * varianceByChance(measure, pool(slice.strata))),
      // All the trouble of a few users may be on one route.
      bias: slice.route === undefined ? 0 : ofFewUsers,
      ofFewUsers,
    };
  }

  return { ...criteria, traffic, unit, strataOf, noiseOf };
}

interface Side {
  cohorts: Sample[];
  count: number;
  hasTooFewUsers: boolean;
  /** Of its mean. */
  variance: number;
}

/** @param strata are of the same measure, services and minutes as the rows */
function sideIn(rows: Cohort[], { ofCohort }: Measure, strata: Stratum[], side: keyof Pair): Side {
  const cohorts = ofCohort ? groupsOf(rows, ({ cohort }) => cohort).map((group) => merge(group.map(ofCohort))) : [];
  const { count } = merge(cohorts);
  // Cohorts also differ by chance in which routes they take, and that never enters a stratum's difference.
  const variance = Math.max(0, jackknife(cohorts) - varianceOfRoutes(strata, side) / count);
  return {
    cohorts,
    count,
    hasTooFewUsers: cohorts.filter(({ count }) => count > 0).length < MIN_COHORTS,
    // A matcher on the route leaves the strata with fewer requests than the cohorts.
    variance: variance * Math.max(1, count / mergeSide(strata, side).count),
  };
}

/** The variance of the mean, from how much it moves when each cohort is left out in turn. */
function jackknife(cohorts: Sample[]): number {
  const all = merge(cohorts);
  const moves = cohorts.map(({ count, mean }) => (count * (all.mean - mean)) / (all.count - count));
  return (sumBy(moves, (move) => move ** 2) * (cohorts.length - 1)) / cohorts.length;
}

function varianceOfRoutes(strata: Stratum[], side: keyof Pair): number {
  const routes = byRoute(strata).map((route) => mergeSide(route, side));
  const all = merge(routes);
  return sumBy(routes, ({ count, mean }) => count * (mean - all.mean) ** 2) / all.count;
}

/** The total that the few worst cohorts have beyond what the others explain. */
function surplusOf(cohorts: Sample[]): number {
  const { mean } = merge(cohorts);
  const worstFirst = [...cohorts].sort((a, b) => b.count * (b.mean - mean) - a.count * (a.mean - mean));
  const few = merge(worstFirst.slice(0, FEW_USERS.cohorts));
  return few.count * (few.mean - merge(worstFirst.slice(FEW_USERS.cohorts)).mean);
}
