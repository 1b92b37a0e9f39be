// A process that a variant crashes exports none of the requests that it died of. A deploy ends only processes from
// before it, so this counts those that both began and ended after the share rose.
import { lowest } from '../../lists.js';
import { BEFORE_MINUTES, MAX_GAP_MINUTES, SURE_Z } from '../constants.js';
import { isRise } from '../shares.js';
import type { Rule } from '../trial.js';

export const restarts: Rule = ({ steps, traffic: { lives = [], last: now } }) =>
  steps.filter(isRise).flatMap(({ from: { last: step } }) => {
    const ended = lives.filter(({ last }) => last <= now - MAX_GAP_MINUTES);
    const start = Math.max(
      step - BEFORE_MINUTES.most,
      lowest(lives, ({ first }) => first),
    );
    const usual =
      (ended.filter(({ last }) => last >= start && last < step).length * (now - step)) / Math.max(1, step - start);
    const young = ended.filter(({ first }) => first > step).length;
    return young > 1 && young > usual + SURE_Z * Math.sqrt(usual)
      ? { reason: 'restarts', minute: step, figure: young }
      : [];
  });
