// Open requests have no route. If all those of a rare route hang, that is within the tolerance, but they still pile up.
import { sumBy } from 'es-toolkit';
import { SURE_Z } from '../constants.js';
import { intervalOf } from '../interval.js';
import { ERRORS, HANGS } from '../measures.js';
import { mergeSide, type Pair, type Sample, sampleOf } from '../strata.js';
import { findingOn, type Rule } from '../trial.js';

export const pileUp: Rule = (trial) => {
  const gap = trial.present.find(({ measure }) => measure === HANGS);
  if (!gap) return [];
  const { open } = trial.window;
  const rows = open.filter(({ variant }) => variant === trial.question.variant);
  // Those that are only under way come and go from minute to minute.
  const swing =
    SURE_Z * Math.sqrt((2 * sumBy(rows, ({ growth }) => Math.min(0, growth) ** 2)) / Math.max(1, rows.length));
  function stuck(side: keyof Pair, less: number): Sample {
    const { count, mean } = mergeSide(gap?.strata ?? [], side);
    return sampleOf(count, Math.min(count, Math.max(0, count * mean - less)));
  }
  const pair = { variant: stuck('variant', swing), baseline: stuck('baseline', 0) };
  if (intervalOf(ERRORS, pair, SURE_Z).low <= 0) return [];
  return [{ ...findingOn(trial, gap, 'pile-up'), figure: stuck('variant', 0).mean * pair.variant.count }];
};
