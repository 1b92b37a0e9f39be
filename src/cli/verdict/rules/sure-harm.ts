// A gap over the tolerance that other users would have too.
import { LATEST_MINUTES, MIN_MINUTES } from '../constants.js';
import type { Reason } from '../findings.js';
import { type Gap, gapOf, within } from '../gaps.js';
import { exceeds } from '../measures.js';
import { byMinute, onRoute, since, withoutWorstMinutes } from '../strata.js';
import { findingOn, type Rule, type Trial } from '../trial.js';

export const sureHarm: Rule = (trial) =>
  trial.gaps.flatMap((gap) => (isSure(gap, gap.strata) ? findingOn(trial, gap, reasonFor(trial, gap)) : []));

/** A burst is no verdict, so it must show without its worst minutes. */
export function isSure(gap: Gap, strata: Gap['strata']): boolean {
  const rest = within(gap, withoutWorstMinutes(strata));
  if (!rest || rest.added <= rest.tolerated) return false;
  // With long tails, leaving out the worst minutes takes real harm with it. So the whole gets a second, stricter test.
  const whole = within({ ...gap, tests: 2 * (gap.tests ?? 1) }, strata) ?? rest;
  return rest.byUsers.low > 0 || (rest.sign.low > 0 && rest.byRequests.low > 0 && whole.byUsers.low > 0);
}

/** A gap that is sure is `worse`, unless a person may well decide to keep the variant. */
export function reasonFor(trial: Trial, gap: Gap): Reason {
  if (gap.measure.isNeverUsual) return 'worse';
  if (isTrade(trial, gap)) return 'trade';
  return gap.measure.mayPass && mayBeWarmUp(trial, gap) ? 'warming-up' : 'worse';
}

function isTrade({ measures }: Trial, { comparison, route, tests }: Gap): boolean {
  return measures.some((measure) => {
    const all = measure.isWorthATrade ? comparison.strataOf(measure) : [];
    // Counts that have no route speak for all routes.
    const strata = all.some((one) => one.route !== '') ? onRoute(route, all) : all;
    if (!strata.some(({ baseline }) => baseline.mean > 0)) return false;
    const { byRequests, sign } = gapOf(comparison, { measure, strata, route, tests });
    return byRequests.high < 0 && sign.high < 0;
  });
}

function mayBeWarmUp({ isSettled, question }: Trial, gap: Gap): boolean {
  const { measure, route, comparison } = gap;
  if (
    !isSure(
      gap,
      gap.strata.filter(({ minute }) => isSettled(minute)),
    )
  )
    return true;
  if (gap.added > gap.cap) return false;
  const minutes = byMinute(route === undefined ? comparison.strataOf(measure) : gap.strata);
  const latest = since((minutes.at(-1)?.[0].minute ?? 0) - LATEST_MINUTES.short, minutes.flat());
  return (
    minutes.filter(([{ minute }]) => isSettled(minute)).length < MIN_MINUTES ||
    !exceeds(measure, latest, question.tolerance)
  );
}
