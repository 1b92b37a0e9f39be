// A variant can harm both sides, as by draining a pool that they share. No gap between the sides shows that.
import { compareInTime } from '../before.js';
import { gapsOver, type IsCounted } from '../gaps.js';
import { isRise } from '../shares.js';
import type { Rule } from '../trial.js';

export const serviceWorse: Rule = ({ steps, switched, measures, traffic, question, isCounted }) =>
  (switched ? [] : steps.filter(isRise)).flatMap(({ from }) => {
    const isInWindow: IsCounted = (measure, minute) => minute >= traffic.first && isCounted(measure, minute);
    const comparison = compareInTime(traffic, from.last + 1, question, isInWindow);
    return measures
      .flatMap((measure) => gapsOver(comparison, measure, traffic.last))
      .filter(({ route, added, cap, sign }) => route === undefined && added > cap && sign.low > 0)
      .filter(({ byRequests, tolerated }) => byRequests.low > tolerated)
      .map((gap) => ({ reason: 'service-worse', gap, minute: from.last }));
  });
