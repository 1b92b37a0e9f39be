// Doubt is no reason to go on. That takes some minutes, and requests that rule out more than the cap.
import { MIN_MINUTES } from '../constants.js';
import type { Finding } from '../findings.js';
import { since } from '../strata.js';
import type { Rule } from '../trial.js';

export const evidence: Rule = ({ present, presentAfter, measures, sides, switched, traffic, excuseOf }) => {
  if (traffic.last - presentAfter < MIN_MINUTES) return [{ reason: 'too-little', minute: presentAfter }];
  return measures.flatMap((measure): Finding | [] => {
    if (!measure.needsProof) return [];
    const gap = present.find((one) => one.measure === measure);
    // A measure that has no data at all is not examined, and the answer says so.
    const hasData = since(presentAfter, sides.allStrataOf(measure)).some(({ variant }) => variant.count > 0);
    if (!gap) return (hasData && !switched) || present.length === 0 ? { reason: 'too-little' } : [];
    if (gap.byRequests.high < gap.cap) return [];
    // The evidence for a launch to chosen users is that the requests as a whole have stayed level.
    return !switched && excuseOf(gap) === 'users'
      ? { reason: 'unchanged', gap, excuse: 'users' }
      : { reason: 'too-little', gap };
  });
};
