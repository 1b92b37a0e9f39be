// The flag's requests as a whole since a step, beside those of the hour before. It assumes that nothing else changed
// at that moment. The same users are on both sides, so only time can set them apart.
import { memoize } from 'es-toolkit';
import { groupsOf } from '../lists.js';
import { type Criteria, only, type Rows } from '../types.js';
import { BEFORE_MINUTES, PIECE_MINUTES, WORST_MINUTES } from './constants.js';
import type { Comparison, IsCounted, Noise, Slice } from './gaps.js';
import type { Measure } from './measures.js';
import { acrossRoutes, addedOver, byRoute, hasBothSides, mergeSide, minutesIn, onRoute } from './strata.js';
import { NO_REQUESTS, type Side, since, type Stratum, upTo } from './strata.js';

/** Routes are compared only if the share of the requests that have none has moved by less. */
const ROUTES_CHANGE = 0.1;
/** The interquartile range of a standard normal variable. */
const NORMAL_RANGE = 1.35;

export interface InTime extends Comparison {
  step: number;
  /** Each minute beside the usual level, also those before the step and those of a warm-up. */
  timelineOf(measure: Measure): Stratum[];
}

/** A step's own minutes have requests of both shares, and are left out. */
export const isBefore = (step: number, minute: number): boolean =>
  minute >= step - BEFORE_MINUTES.most && minute <= step - WORST_MINUTES;

export function compareInTime(all: Rows, step: number, criteria: Criteria, isCounted: IsCounted = () => true): InTime {
  const rows = only(all, ({ minute }) => isBefore(step, minute) || minute > step);
  const piecesOf = (strata: Stratum[]): Stratum[][] =>
    groupsOf(upTo(step, strata), ({ minute }) => Math.floor((step - WORST_MINUTES - minute) / PIECE_MINUTES));

  const timelineOf = memoize((measure: Measure) => {
    const own = measure.strata(rows, ({ minute }) => (minute > step ? 'variant' : 'baseline'), criteria.tolerance);
    // The hook gives a flag its routes only once it has served two variants.
    const routeless = (side: Side): number => mergeSide(onRoute('', own), side).count / mergeSide(own, side).count;
    const strata = Math.abs(routeless('variant') - routeless('baseline')) > ROUTES_CHANGE ? acrossRoutes(own) : own;
    const beside = (usual: Stratum[]): Stratum[] => {
      const levels = new Map(byRoute(usual).map((route) => [route[0].route, mergeSide(route, 'baseline')]));
      return strata.map((one) => {
        // The strata of a piece share the level, and must not each count it in full.
        const level = levels.get(one.route) ?? NO_REQUESTS;
        const baseline = { ...level, count: level.count / PIECE_MINUTES };
        return { ...one, variant: one.minute > step ? one.variant : one.baseline, baseline };
      });
    };
    // The usual level is that of the middle half of the pieces, so that an outage in that hour hides nothing.
    const usual = minutesIn(middleOf(piecesOf(beside(strata).filter(hasBothSides))).flat());
    return beside(strata.filter(({ minute }) => usual.has(minute))).filter(hasBothSides);
  });

  function noiseOf({ measure, route }: Slice): Noise {
    const levels = middleOf(piecesOf(onRoute(route, timelineOf(measure)))).map(addedOver);
    const spread = ((levels.at(-1) ?? 0) - (levels[0] ?? 0)) / NORMAL_RANGE;
    return { sure: spread, sign: spread };
  }
  const strataOf = memoize((measure: Measure) =>
    since(step, timelineOf(measure)).filter(({ minute }) => isCounted(measure, minute)),
  );
  return { criteria, step, strataOf, noiseOf, timelineOf };
}

/** The lowest first. */
function middleOf(pieces: Stratum[][]): Stratum[][] {
  const quarter = Math.floor((pieces.length + 1) / 4);
  return pieces.sort((a, b) => addedOver(a) - addedOver(b)).slice(quarter, pieces.length - quarter);
}
