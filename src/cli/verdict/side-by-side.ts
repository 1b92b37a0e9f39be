// Two variants that are served at the same time. It assumes that each user keeps their variant. One heavy tenant or one
// broken client then falls on one side, and more requests do not even that out: this is cluster sampling, of cohorts.
import { memoize, sumBy } from 'es-toolkit';
import { groupsOf } from '../lists.js';
import { type Cohort, type Criteria, isVariant, requestsOf, type Traffic } from '../types.js';
import { type Comparison, NO_NOISE, type Noise } from './comparison.js';
import { FEW_USERS, MIN_COHORTS, MOSTLY } from './constants.js';
import { varianceByChance } from './interval.js';
import { type Measure, TIME } from './measures.js';
import { alongside, type Slice, within } from './slices.js';
import {
  byMinute,
  byRoute,
  byService,
  merge,
  mergeSide,
  NO_REQUESTS,
  type Pair,
  pool,
  type Sample,
  type SideOf,
  type Stratum,
} from './strata.js';

export function compareSides(traffic: Traffic, variant: string, baseline: string, criteria: Criteria): Comparison {
  const sideOf: SideOf = (row) => {
    if (row.variant === variant) return 'variant';
    if (row.variant === baseline) return 'baseline';
    return isVariant(row.variant) ? undefined : 'unknown';
  };
  const strataOf = memoize((measure: Measure) => measure.strata(traffic, sideOf, criteria.tolerance));
  const cohorts = criteria.unit === 'user' ? traffic.cohorts.filter(sideOf) : [];
  // Until a flag is split, its requests are in no cohort.
  const byUser = byService(cohorts)
    .map((service) => byMinute(service).flatMap((rows) => (groupsOf(rows, sideOf).length > 1 ? rows : [])))
    .filter((service) => groupsOf(service, sideOf).filter(areMostlyKeyed).length === 2)
    .flatMap(([row]) => row?.place.service ?? []);

  /** Cohorts have no route and no buckets. So a slice takes its service's design effect, and the tail that of time. */
  function noiseOf(measure: Measure, slice: Slice): Noise {
    const lender = measure.ofCohort ? measure : TIME;
    const ofService = { ...slice, route: undefined };
    const strata = alongside(ofService, strataOf(lender));
    if (strata.length === 0) return NO_NOISE;
    const rows = within(ofService, cohorts);
    const sideFor = (side: keyof Pair): Side =>
      sideIn(
        rows.filter((row) => sideOf(row) === side),
        lender,
        strata,
        side,
      );
    const [own, other] = [sideFor('variant'), sideFor('baseline')];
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

  return { ...criteria, traffic, byUser, strataOf, noiseOf };
}

interface Side {
  cohorts: Sample[];
  count: number;
  hasTooFewUsers: boolean;
  /** Of its mean. */
  variance: number;
}

const isKeyed = ({ cohort }: Cohort): boolean => cohort !== '';
const areMostlyKeyed = (rows: Cohort[]): boolean =>
  sumBy(rows.filter(isKeyed), requestsOf) > MOSTLY * sumBy(rows, requestsOf);

/**
 * Requests with no targeting key are in no cohort, and count as independent draws.
 * @param strata are of the same measure, services and minutes as the rows
 */
function sideIn(rows: Cohort[], { ofCohort = () => NO_REQUESTS }: Measure, strata: Stratum[], side: keyof Pair): Side {
  const cohorts = groupsOf(rows.filter(isKeyed), ({ cohort }) => cohort).map((group) => merge(group.map(ofCohort)));
  const [keyed, all] = [merge(cohorts), merge(rows.map(ofCohort))];
  const areFew = cohorts.filter(({ count }) => count > 0).length < MIN_COHORTS;
  // The jackknife: how much the mean moves when each cohort is left out in turn. A few cohorts have no mean of their own.
  const centre = areFew ? all.mean : keyed.mean;
  const moves = sumBy(cohorts, ({ count, mean }) => ((count * (centre - mean)) / (all.count - count)) ** 2);
  const jackknife = areFew ? moves : (moves * (cohorts.length - 1)) / cohorts.length;
  // Cohorts also differ by chance in which routes they take, and that never enters a stratum's difference.
  const variance = Math.max(0, jackknife - (varianceOfRoutes(strata, side) * keyed.count) / all.count ** 2);
  return {
    cohorts,
    count: all.count,
    hasTooFewUsers: areFew && (all.count === 0 || areMostlyKeyed(rows)),
    // A matcher on the route leaves the strata with fewer requests than the cohorts.
    variance: variance * Math.max(1, all.count / mergeSide(strata, side).count),
  };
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
