// Each cohort counts once here, so that one heavy or broken user on either side hides nothing.
import { mean, median, sumBy } from 'es-toolkit';
import { groupsOf } from '../../lists.js';
import type { Gap } from '../gaps.js';
import { isKeyed, MIN_COHORTS } from '../sides.js';
import { addedIn, hasBothSides, type Pair, pool, strataOf } from '../strata.js';
import { findingOn, type Rule } from '../trial.js';

/** So many standard errors of the cohorts' log ratios make a mean worse. */
const TYPICAL_Z = 2.5;
/** A share is mostly zero, and has no ratio. It is worse if this part of the cohorts agree. */
const AGREEING = 0.8;

export const typicalCohort: Rule = (trial) => {
  const { cohorts, sideOf, takeSameRoutes } = trial.sides;
  if (trial.switched || !takeSameRoutes) return [];
  const groups = groupsOf(cohorts.filter(isKeyed), ({ cohort }) => cohort);
  return trial.present.flatMap((gap) => {
    const ofCohort = gap.measure.cohortsIn?.(trial.window);
    if (!ofCohort || gap.strata.every((stratum) => addedIn(stratum) === 0)) return [];
    const minutes = new Set(gap.strata.map(({ minute }) => minute));
    const pairs = groups.flatMap((rows) => {
      const strata = strataOf(
        rows.filter(({ minute }) => minutes.has(minute)),
        sideOf,
        ofCohort,
      ).filter(hasBothSides);
      return strata.length > 0 ? pool(strata) : [];
    });
    return (gap.measure.isShare ? isShareWorse : isMeanWorse)(pairs, gap) ? findingOn(trial, gap, 'most-users') : [];
  });
};

function isShareWorse(pairs: Pair[], { tolerated }: Gap): boolean {
  const gaps = pairs.map(addedIn);
  return gaps.length >= MIN_COHORTS && median(gaps) > tolerated && mean(gaps.map((gap) => Number(gap > 0))) >= AGREEING;
}

function isMeanWorse(pairs: Pair[], { base, tolerated }: Gap): boolean {
  const logs = pairs.map(({ variant, baseline }) => Math.log(variant.mean / baseline.mean)).filter(Number.isFinite);
  if (logs.length < MIN_COHORTS) return false;
  const typical = mean(logs);
  const standardError = Math.sqrt(sumBy(logs, (log) => (log - typical) ** 2) / (logs.length - 1) / logs.length);
  return base * Math.expm1(typical) > tolerated && Math.abs(typical) > TYPICAL_Z * standardError;
}
