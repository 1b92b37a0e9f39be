// Users whom a variant drives away, or whose client it breaks, send no request that could fail. When the share changes,
// the flag's requests as a whole must stay as many.
import { mean, sumBy } from 'es-toolkit';
import { servedIn } from '../../types.js';
import { BEFORE_MINUTES, MIN_MINUTES, PIECE_MINUTES, SIGN_Z, SURE_Z, WORST_MINUTES } from '../constants.js';
import { shareIn } from '../shares.js';
import { byMinute } from '../strata.js';
import type { Rule } from '../trial.js';

/** Requests are missing if this part of those that left one side has not reached the other. */
const LOST_PART = 0.4;

/** A deploy loses the last counts of its processes, so the emptiest minutes are left out. */
const rateOf = (counts: number[]): number => mean([...counts].sort((a, b) => a - b).slice(WORST_MINUTES));

export const requestsLost: Rule = ({ steps, traffic }) =>
  steps.flatMap(({ from, to }) => {
    const minutes = byMinute(servedIn(traffic));
    const countsIn = (first: number, last: number): number[] =>
      minutes.flatMap((all) =>
        all[0].minute >= first && all[0].minute <= last ? sumBy(all, (row) => row.requests) : [],
      );
    const before = countsIn(from.last - BEFORE_MINUTES.most, from.last - 1);
    const after = countsIn(to.first + 1, to.last);
    const length = Math.min(2 * PIECE_MINUTES, before.length, after.length);
    if (length < MIN_MINUTES) return [];

    const usual = rateOf(before.slice(-length));
    const now = rateOf(after.slice(0, length));
    // Traffic rises and falls by itself. How much, the same comparison shows at each minute of the hour before.
    const swings = before.slice(2 * length - 1).map((_, start) => {
      const run = before.slice(start, start + 2 * length);
      return (rateOf(run.slice(0, length)) - rateOf(run.slice(length))) ** 2;
    });
    const byChance = (2 * usual) / length;
    const margin = Math.max(SURE_Z * Math.sqrt(byChance), SIGN_Z * Math.sqrt(mean([byChance, ...swings])));
    const left = Math.max(
      usual * shareIn(from) - now * shareIn(to),
      usual * (1 - shareIn(from)) - now * (1 - shareIn(to)),
    );
    const isLost = usual - now > Math.max(margin, LOST_PART * left);
    return isLost ? { reason: 'requests-lost', minute: from.last, figure: 1 - now / usual } : [];
  });
