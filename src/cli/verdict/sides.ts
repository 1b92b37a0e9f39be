// Two variants that are served at the same time. It assumes that each user keeps their variant. One heavy tenant or one
// broken client then falls on one side, and more requests do not even that out: this is cluster sampling, of cohorts.
import { memoize, sumBy } from 'es-toolkit';
import { groupsOf, highest } from '../lists.js';
import { type Cohort, isVariant, type Rows, type Sides } from '../types.js';
import { MOSTLY, SIGN_Z, SURE_Z } from './constants.js';
import type { Comparison, IsCounted, Noise, Slice } from './gaps.js';
import { varianceByChance } from './interval.js';
import { ERRORS, type Measure, TIME } from './measures.js';
import { byMinute, byRoute, hasBothSides, merge, mergeSide, minutesIn, NO_REQUESTS, pool } from './strata.js';
import type { Pair, Sample, Side, SideOf, Stratum } from './strata.js';

/** Fewer cohorts say too little of how much users differ. */
export const MIN_COHORTS = 8;
/** With no cohorts to tell, two sets of users are taken to differ by this share of the baseline's level. */
const NEVER_ALIKE = 0.02;

export interface SideBySide extends Comparison {
  sideOf: SideOf;
  /** Also those that lack a side. */
  allStrataOf(measure: Measure): Stratum[];
  /** Those of the minutes in which the flag was split. */
  cohorts: Cohort[];
  isByUser: boolean;
  /** Whether counts with no route can be compared. */
  takeSameRoutes: boolean;
}

export function compareSides(rows: Rows, criteria: Sides, isCounted: IsCounted = () => true): SideBySide {
  const { variant, baseline, tolerance, unit } = criteria;
  function sideOf(row: { variant: string }): Side | undefined {
    if (row.variant === variant) return 'variant';
    if (row.variant === baseline) return 'baseline';
    return isVariant(row.variant) ? undefined : 'unknown';
  }
  const allStrataOf = memoize((measure: Measure) =>
    measure.strata(rows, sideOf, tolerance).filter(({ minute }) => isCounted(measure, minute)),
  );
  const takeSameRoutes = [ERRORS, TIME].every((measure) => {
    const strata = allStrataOf(measure);
    return !(gapOfRoutes(strata) > measure.tolerated(tolerance, mergeSide(strata, 'baseline').mean) / 2);
  });
  const strataOf = memoize((measure: Measure) =>
    measure.lacksRoutes && !takeSameRoutes ? [] : allStrataOf(measure).filter(hasBothSides),
  );
  const cohorts = byMinute(unit === 'user' ? rows.cohorts.filter(sideOf) : []).flatMap((all) =>
    groupsOf(all, sideOf).length > 1 ? all : [],
  );
  const isByUser = groupsOf(cohorts, sideOf).filter(areMostlyKeyed).length === 2;

  const effectsIn = (measure: Measure, minutes: Set<number>): Effects => {
    const isIn = ({ minute }: { minute: number }): boolean => minutes.has(minute);
    const counted = measure.goesWith ?? measure;
    const ofCohort = counted.cohortsIn?.(rows) ?? (() => NO_REQUESTS);
    const strata = strataOf(counted).filter(isIn);
    const [own, other] = (['variant', 'baseline'] as const).map((side) =>
      jackknife(
        cohorts.filter((row) => isIn(row) && sideOf(row) === side),
        ofCohort,
        strata,
        side,
      ),
    );
    return own && other ? designEffectsOf(counted, strata, own, other) : { sure: 0, sign: 0, surplus: 0 };
  };
  const effectsOfService = memoize((measure: Measure) => effectsIn(measure, minutesIn(strataOf(measure))));
  function noiseOf({ measure, strata, route }: Slice): Noise {
    // Cohorts have no route, so a route takes its service's design effect.
    const effects = route === undefined ? effectsIn(measure, minutesIn(strata)) : effectsOfService(measure);
    const pair = pool(strata);
    const errorOf = (effect: number): number =>
      effect < Infinity ? Math.sqrt(effect * varianceByChance(measure, pair)) : Infinity;
    const least = isByUser && route === undefined ? 0 : NEVER_ALIKE * Math.abs(pair.baseline.mean);
    // All the failures of one broken client may be on one route.
    const ofOneUser = route !== undefined && measure.isShare ? effects.surplus / mergeSide(strata, 'variant').count : 0;
    return { sure: Math.max(least, errorOf(effects.sure)) + ofOneUser / SURE_Z, sign: errorOf(effects.sign) };
  }
  return { criteria, sideOf, allStrataOf, strataOf, noiseOf, cohorts, isByUser, takeSameRoutes };
}

/** The gap that the sides would have only by taking other routes. */
function gapOfRoutes(strata: Stratum[]): number {
  const atUsualLevel = byRoute(strata).map((route) => {
    const [own, usual] = [mergeSide(route, 'variant'), mergeSide(route, 'baseline')];
    return { ...own, mean: usual.count > 0 ? usual.mean : own.mean };
  });
  return merge(atUsualLevel).mean - mergeSide(strata, 'baseline').mean;
}

export const isKeyed = ({ cohort }: Cohort): boolean => cohort !== '';
const areMostlyKeyed = (rows: Cohort[]): boolean =>
  sumBy(rows, (row) => row.requests * (Number(isKeyed(row)) - MOSTLY)) > 0;

/** How many times more a gap varies among users than among requests, and how much of it the variant's worst cohort has. */
type Effects = Noise & { surplus: number };

type Spread = NonNullable<ReturnType<typeof jackknife>>;

function designEffectsOf(measure: Measure, strata: Stratum[], own: Spread, other: Spread): Effects {
  const effectOf = (variance: number): number => variance && variance / varianceByChance(measure, pool(strata));
  // The smaller side may not have met an unusual user yet.
  const [small, large] = own.count < other.count ? [own, other] : [other, own];
  const effect = effectOf(large.variance + Math.max(small.variance, (large.variance * large.count) / small.count));
  // One user's failures must not make a sign go away. So they take off only what they have added.
  const ofBaseline = Math.sqrt(other.variance * (1 + other.count / own.count));
  const surplus = Math.max(0, own.surplus - other.surplus);
  const sign = measure.isNeverUsual ? effectOf((ofBaseline + surplus / SIGN_Z) ** 2) : effect;
  return { sure: own.areFew || other.areFew ? Infinity : effect, sign, surplus: surplus * own.count };
}

/** How much a side's mean moves as each cohort is left out in turn. Requests in no cohort are independent draws. */
function jackknife(rows: Cohort[], ofCohort: (row: Cohort) => Sample, strata: Stratum[], side: keyof Pair) {
  const cohorts = groupsOf(rows.filter(isKeyed), ({ cohort }) => cohort).map((group) => merge(group.map(ofCohort)));
  if (cohorts.length === 0 || strata.length === 0) return undefined;
  const keyed = merge(cohorts);
  const { count, mean } = merge(rows.map(ofCohort));
  const areFew = cohorts.filter((one) => one.count > 0).length < MIN_COHORTS;
  if (areFew && (count === 0 || areMostlyKeyed(rows))) return { count: count || 1, variance: 0, surplus: 0, areFew };

  // A few cohorts beside many requests with no key have no mean of their own.
  const moves = cohorts.map((one) => (one.count * (one.mean - (areFew ? mean : keyed.mean))) / (count - one.count));
  const ofUsers = sumBy(moves, (move) => move ** 2) * (areFew ? 1 : 1 - 1 / cohorts.length);
  // Cohorts also differ by chance in which routes they take, and that never enters a stratum's difference.
  const whole = mergeSide(strata, side);
  const routes = byRoute(strata).map((route) => mergeSide(route, side));
  const ofRoutes = (sumBy(routes, (one) => one.count * (one.mean - whole.mean) ** 2) * keyed.count) / whole.count;
  // A matcher on the route leaves the strata with fewer requests than the cohorts.
  const variance = Math.max(0, ofUsers - ofRoutes / count ** 2) * Math.max(1, count / whole.count);
  return { count, variance, surplus: highest(moves, Number), areFew: false };
}
