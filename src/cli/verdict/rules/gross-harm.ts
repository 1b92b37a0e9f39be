// Harm that no choice of users excuses. It is judged for the whole service, since one client may have a route to itself.
import { windowed } from 'es-toolkit';
import { MIN_MINUTES } from '../constants.js';
import { type Gap, gapOf, within } from '../gaps.js';
import { addedIn, byMinute, hasBothSides, pool, type Stratum, withoutWorstMinutes } from '../strata.js';
import type { Rule } from '../trial.js';

const isGross = (gap: Gap | undefined): gap is Gap =>
  gap !== undefined && gap.added >= (gap.measure.gross?.(gap.base) ?? Infinity) && gap.byRequests.low > gap.cap;

export const grossHarm: Rule = ({ measures, gaps, sides, window, question }) =>
  measures
    .flatMap((measure) => {
      if (!measure.gross) return [];
      const own = gaps.filter((gap) => gap.measure === measure && gap.route === undefined);
      if (!measure.mayPass) return own.filter((gap) => isGross(within(gap, withoutWorstMinutes(gap.strata))));

      // What may pass must be gross in each of several minutes on end, and those of a warm-up count.
      const looksGross = (strata: Stratum[]): boolean =>
        addedIn(pool(strata)) >= (measure.gross?.(pool(strata).baseline.mean) ?? Infinity);
      const minutes = byMinute(measure.strata(window, sides.sideOf, question.tolerance).filter(hasBothSides));
      const gross = new Set(minutes.filter(looksGross));
      const runs = windowed(minutes, MIN_MINUTES).filter((run) => run.every((minute) => gross.has(minute)));
      return runs.length > 0
        ? [gapOf(sides, { measure, strata: [...new Set(runs.flat())].flat() })].filter(isGross)
        : [];
    })
    .map((gap) => ({ reason: 'worse', gap }));
