// A flag that everyone has been given has no baseline beside it. Its requests are then compared with those from before.
// It assumes that nothing else changed at that moment, and that the service varies no more than it did in the hour before.
import { memoize, partition, sumBy, uniq } from 'es-toolkit';
import { groupsOf, highest, lowest } from '../lists.js';
import {
  inWindow,
  isVariant,
  only,
  type Row,
  servedIn,
  type Tolerance,
  type Traffic,
  withoutRoutes,
} from '../types.js';
import { addedIn, byRoute, byService, type Stratum, hasBothSides, mergeSide, pool, type SideOf } from './strata.js';
import { type Comparison, NO_NOISE, type Noise } from './comparison.js';
import { BEFORE_MINUTES, ROUTES_CHANGE, SURE_ERRORS, SWITCH_MINUTES, WORST_MINUTES } from './constants.js';
import type { Measure } from './measures.js';
import { isIn, type Slice } from './slices.js';

/** The minutes of the switch itself have requests of both kinds, and are left out. */
export function isBefore(switchMinute: number, minute: number): boolean {
  return minute >= switchMinute - BEFORE_MINUTES.most && minute <= switchMinute - WORST_MINUTES;
}

/** The same users are on both sides, so only time can set them apart. */
export function compareInTime(all: Traffic, switchMinute: number, tolerance: Tolerance): Comparison {
  const around = only(all, ({ minute }) => isBefore(switchMinute, minute) || minute > switchMinute);
  // The hook gives a flag routes only once it has served two variants.
  const [before = 0, after = 0] = partition(around.ended, ({ minute }) => minute <= switchMinute).map(
    (rows) => sumBy(rows, ({ route, requests }) => (route ? 0 : requests)) / sumBy(rows, ({ requests }) => requests),
  );
  const traffic = Math.abs(before - after) > ROUTES_CHANGE ? withoutRoutes(around) : around;
  const sideOf: SideOf = ({ minute }) => (isBefore(switchMinute, minute) ? 'baseline' : 'variant');

  // Each minute, before the switch or after, beside all of its route's minutes before.
  const pairedOf = memoize((measure: Measure) =>
    byRoute(measure.strata(traffic, sideOf, tolerance)).flatMap((route) => {
      const before = mergeSide(route, 'baseline');
      // The strata of a slice share it, and must not each count it in full.
      const baseline = { ...before, count: before.count / SWITCH_MINUTES };
      return route.map((stratum) => ({
        ...stratum,
        variant: isBefore(switchMinute, stratum.minute) ? stratum.baseline : stratum.variant,
        baseline,
      }));
    }),
  );

  function noiseOf(measure: Measure, slice: Slice): Noise {
    const strata = pairedOf(measure).filter(
      (stratum) => isBefore(switchMinute, stratum.minute) && hasBothSides(stratum) && isIn(slice, stratum),
    );
    const levels = piecesOf(strata).map((piece) => addedIn(pool(piece)));
    const worst = highest(levels, Number);
    const range = worst - lowest(levels, Number);
    // A service that has wandered so far may wander as far again.
    return { ...NO_NOISE, standardError: range / SURE_ERRORS, bias: worst + range };
  }

  const strataOf = (measure: Measure): Stratum[] => pairedOf(measure).filter(({ minute }) => minute > switchMinute);
  return { traffic, tolerance, byUser: [], switchMinute, strataOf, noiseOf };
}

/** Each run of a few minutes. */
function piecesOf(strata: Stratum[]): Stratum[][] {
  const minutes = uniq(strata.map(({ minute }) => minute));
  const lastStart = Math.max(lowest(minutes, Number), highest(minutes, Number) + 1 - SWITCH_MINUTES);
  return minutes
    .filter((start) => start <= lastStart)
    .map((start) => strata.filter(({ minute }) => minute >= start && minute < start + SWITCH_MINUTES));
}

/**
 * The first minute that may be needed: an hour before a variant was last served in some service, if it has gone.
 * @param variant is given if a switch to it is also to be looked for before the window
 */
export function firstMinuteNeeded(traffic: Traffic, variant?: string): number {
  const served = servedIn(variant === undefined ? inWindow(traffic) : traffic).filter((row) => isVariant(row.variant));
  const needs = byService(served).map((rows) => {
    const lastOf = (some: Row[]): number => highest(some, ({ minute }) => minute);
    const lasts = groupsOf(rows, (row) => row.variant).map(lastOf);
    // With no other variant in sight, the switch may have been before the window.
    if (lasts.length === 1) return rows[0].variant === variant ? traffic.first - BEFORE_MINUTES.most : traffic.first;
    const gone = lasts.filter((last) => last < lastOf(rows));
    return lowest(gone, Number) - BEFORE_MINUTES.most;
  });
  return Math.min(traffic.first, ...needs);
}
