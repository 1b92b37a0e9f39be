// A switch leaves no baseline, so the time before stands in for one. Anything may go wrong later, or have gone wrong
// before: the switch is to blame only for what began with it, and has not passed.
import { LATEST_MINUTES, PIECE_MINUTES, WORST_MINUTES } from '../constants.js';
import { type Gap, gapsOver } from '../gaps.js';
import { exceeds } from '../measures.js';
import { addedOver, byMinute, onRoute, since, upTo, withoutWorstMinutes } from '../strata.js';
import type { Rule } from '../trial.js';
import { isSure, reasonFor } from './sure-harm.js';

export const switchHarm: Rule = (trial) => {
  const { switched, measures, traffic, question } = trial;
  if (!switched) return [];
  const { step, timelineOf } = switched;

  function isOfSwitch({ measure, route, added, tolerated, sign }: Gap): boolean {
    const timeline = onRoute(route, timelineOf(measure));
    const justBefore = byMinute(upTo(step, timeline)).slice(-WORST_MINUTES).flat();
    const justAfter = withoutWorstMinutes(since(step, upTo(step + PIECE_MINUTES, timeline)));
    const jump = addedOver(justAfter) - Math.max(0, addedOver(justBefore));
    const latest = since(traffic.last - LATEST_MINUTES.short, timeline);
    return jump > Math.max(tolerated, added / 2, added - sign.low) && exceeds(measure, latest, question.tolerance);
  }
  return measures
    .flatMap((measure) => gapsOver(switched, measure, traffic.last))
    .filter(({ sign, byRequests, tolerated }) => sign.low > 0 || byRequests.low > tolerated)
    .map((gap) => ({ reason: isSure(gap, gap.strata) && isOfSwitch(gap) ? reasonFor(trial, gap) : 'leaning', gap }));
};
