// A cold cache makes a variant slow for a few minutes. Those are a warm-up, and no estimate should have them. This assumes
// that a warm-up begins with the first harm, shows in the mean time, and has no later minute as bad as its last.
import { memoize, takeWhile } from 'es-toolkit';
import { highest } from '../lists.js';
import type { Tolerance } from '../types.js';
import type { Comparison } from './comparison.js';
import { SURE_ERRORS, WARM_UP_MINUTES } from './constants.js';
import { errorsBetween, intervalOf } from './interval.js';
import { exceeds, type Measure, TIME } from './measures.js';
import { addedIn, byMinute, byRoute, hasBothSides, idOf, pool, type Stratum } from './strata.js';

/** The comparison without its warm-ups, and the last minute of any. One route may have a warm-up of its own. */
export function withoutWarmUps(comparison: Comparison): { comparison: Comparison; warmUntil: number } {
  const times = comparison.strataOf(TIME).filter(hasBothSides);
  const warm = [times, ...byRoute(times)].flatMap((some) => warmUpIn(some, comparison.tolerance));
  const ids = new Set(warm.map(idOf));
  const strataOf = memoize((measure: Measure) =>
    comparison.strataOf(measure).filter((stratum) => !(measure.mayPass && ids.has(idOf(stratum)))),
  );
  return { comparison: { ...comparison, strataOf }, warmUntil: highest(warm, ({ minute }) => minute) };
}

function warmUpIn(strata: Stratum[], tolerance: Tolerance): Stratum[] {
  const minutes = byMinute(strata).map((all) => ({ minute: all[0].minute, all, ...pool(all) }));
  const onset = minutes.find(
    (one) =>
      exceeds(TIME, one, tolerance) &&
      intervalOf(TIME, one, SURE_ERRORS).low > TIME.tolerated(tolerance, one.baseline.mean),
  );
  if (!onset) return [];
  const harmful = takeWhile(
    minutes.slice(minutes.indexOf(onset), -1),
    (one) => exceeds(TIME, one, tolerance) && one.minute < onset.minute + WARM_UP_MINUTES,
  );
  const end = harmful.reverse().find((one) => {
    const later = minutes.filter(({ minute }) => minute > one.minute);
    // One bad minute in a lasting harm is no fall: the minutes up to it must together be worse than is tolerated.
    const [sofar, since] = [pool(harmful.filter(({ minute }) => minute <= one.minute)), pool(later)];
    const hasFallen = addedIn(sofar) - addedIn(since) > TIME.tolerated(tolerance, since.variant.mean);
    return hasFallen && addedIn(one) > highest(later, addedIn) && errorsBetween(TIME, since, one) > SURE_ERRORS;
  });
  // The minute before may have the start of it.
  return minutes
    .filter(({ minute }) => end && minute >= onset.minute - 1 && minute <= end.minute)
    .flatMap(({ all }) => all);
}
