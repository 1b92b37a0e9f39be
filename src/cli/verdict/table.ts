// The table of estimates that the decision reads. Most slices are within the tolerance by their best estimate. No rule
// would look at those, so they get no row.
import { sumBy } from 'es-toolkit';
import { OTHER } from '../../names.js';
import { lowest } from '../lists.js';
import type { Comparison } from './comparison.js';
import { LATEST_MINUTES, MIN_MINUTES, MOSTLY, SWITCH_MINUTES } from './constants.js';
import { type Estimate, estimate } from './estimate.js';
import { confidenceSequence } from './interval.js';
import { ERRORS, exceeds, type Measure } from './measures.js';
import { isIn, type Slice, slicesOf, unpairedIn, within } from './slices.js';
import { acrossRoutes, byRoute, hasBothSides, mergeSide, pool, type Stratum, withoutWorstMinutes } from './strata.js';

export interface TableRow extends Estimate {
  /**
   * - `window`: a slice of the whole window, which can show harm.
   * - `recent`: a slice since the share last changed, or of the latest minutes, which can show a sign of it.
   * - `present`: the whole at the present share, which can clear the variant.
   * - `routeless`: the same for errors over all routes, if failures may have lost theirs.
   */
  of: 'window' | 'recent' | 'present' | 'routeless';
  /** For `window`: the same slice without its worst minutes. */
  trimmed?: Estimate;
}

/** @param after the minute after which the variant has had its present share */
export function tableOf(comparison: Comparison, measures: Measure[], after: number): TableRow[] {
  return measures.flatMap((measure) => [
    ...windowRows(comparison, measure),
    ...recentRows(comparison, measure, Math.min(after, comparison.traffic.last - LATEST_MINUTES.short)),
    ...presentRows(comparison, measure, after),
  ]);
}

const mayMatter = ({ tolerance }: Comparison, measure: Measure, strata: Stratum[]): boolean =>
  strata.length > 0 && exceeds(measure, pool(strata), tolerance);

const since = (after: number, strata: Stratum[]): Stratum[] => strata.filter(({ minute }) => minute > after);

function windowRows(comparison: Comparison, measure: Measure): TableRow[] {
  const { switchMinute, traffic } = comparison;
  const strata = comparison.strataOf(measure).filter(hasBothSides);
  // Until then, slowness may yet turn out to be a warm-up.
  if (measure.mayPass && traffic.last + 1 - lowest(strata, ({ minute }) => minute) < MIN_MINUTES) return [];
  // Anything may go wrong later. A switch is to blame only for what began with it, and has not passed.
  const slices =
    switchMinute === undefined
      ? slicesOf(strata, traffic.last)
      : slicesOf(
          strata.filter(({ minute }) => minute <= switchMinute + SWITCH_MINUTES),
          Infinity,
        );
  const latest = since(traffic.last - LATEST_MINUTES.short, strata);
  const hasPassed = (slice: Slice): boolean =>
    switchMinute !== undefined &&
    !mayMatter(
      comparison,
      measure,
      latest.filter((stratum) => isIn(slice, stratum)),
    );

  return slices.flatMap((slice) => {
    const rest = { ...slice, strata: withoutWorstMinutes(slice.strata) };
    const tests = slice.kind === 'whole' ? 1 : slices.length;
    if (!mayMatter(comparison, measure, rest.strata) || hasPassed(slice)) return [];
    if (measure === ERRORS && mayBeOfFolding(comparison, slice, tests)) return [];
    const trimmed = estimate(comparison, measure, rest, tests);
    const whole = estimate(comparison, measure, slice, tests);
    return { ...whole, low: Math.max(whole.low, trimmed.low), of: 'window', trimmed };
  });
}

/** A full histogram may fold the route of one side's failures, and keep the other's. Then a route alone proves nothing. */
function mayBeOfFolding({ strataOf, tolerance }: Comparison, slice: Slice, tests: number): boolean {
  const ofService = within({ ...slice, route: undefined }, strataOf(ERRORS));
  if (!ofService.some(({ route }) => route === OTHER)) return false;
  return !(confidenceSequence(ERRORS, acrossRoutes(ofService), tolerance.errors, tests).low > 0);
}

function recentRows(comparison: Comparison, measure: Measure, after: number): TableRow[] {
  const strata = since(after, comparison.strataOf(measure));
  const paired = slicesOf(strata.filter(hasBothSides), comparison.traffic.last);
  const unpaired = measure.needsProof ? unpairedIn(strata) : [];
  const rowsOf = (slices: Slice[], tests: number, hasNoise: boolean): TableRow[] =>
    slices
      .filter((slice) => mayMatter(comparison, measure, slice.strata))
      .map((slice) => ({
        ...estimate(comparison, measure, slice, slice.kind === 'whole' ? 1 : tests, hasNoise),
        of: 'recent',
      }));
  return [...rowsOf(paired, paired.length, true), ...rowsOf(unpaired, byRoute(strata).length, false)];
}

function presentRows(comparison: Comparison, measure: Measure, after: number): TableRow[] {
  const all = since(after, comparison.strataOf(measure));
  const rowOf = (of: TableRow['of'], strata: Stratum[]): TableRow[] =>
    strata.length > 0 ? [{ ...estimate(comparison, measure, { kind: 'whole', strata }), of }] : [];
  const routeless = measure === ERRORS && failuresLoseTheirRoute(all) ? acrossRoutes(all) : [];
  return [...rowOf('present', all.filter(hasBothSides)), ...rowOf('routeless', routeless.filter(hasBothSides))];
}

/** A folded or missing route can hold the failures of all routes. Both sides then fail alike there, however many each has. */
function failuresLoseTheirRoute(strata: Stratum[]): boolean {
  return byRoute(strata).some((ofRoute) => {
    const sides = [mergeSide(ofRoute, 'variant'), mergeSide(ofRoute, 'baseline')];
    return ofRoute[0].route === OTHER || sumBy(sides, ({ count, mean }) => count * (mean - MOSTLY)) > 0;
  });
}
