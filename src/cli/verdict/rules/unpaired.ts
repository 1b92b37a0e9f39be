// Requests with no baseline beside them in their stratum, and requests whose label does not say which variant they had.
// They are held against the baseline of their route, or else of all routes.
import { lowest } from '../../lists.js';
import type { Finding, Reason } from '../findings.js';
import { gapOf } from '../gaps.js';
import { exceeds } from '../measures.js';
import { byRoute, hasBothSides, mergeSide, type Sample, since } from '../strata.js';
import type { Rule } from '../trial.js';

export const unpaired: Rule = ({ sides, measures, presentAfter, switched, question }) =>
  (switched ? [] : measures).flatMap((measure) => {
    const split = lowest(sides.strataOf(measure), ({ minute }) => minute);
    const strata = since(Math.max(presentAfter, split < Infinity ? split : -Infinity), sides.allStrataOf(measure));
    const ofAllRoutes = mergeSide(strata, 'baseline');
    const routes = byRoute(strata);
    const byRequests = { ...sides, noiseOf: () => ({ sure: 0, sign: 0 }) };
    return routes.flatMap((all) => {
      const usual = mergeSide(all, 'baseline');
      function findingsOn(variant: Sample, reason: Reason): Finding[] {
        const pairs = [{ ...all[0], variant, baseline: usual.count > 0 ? usual : ofAllRoutes }].filter(hasBothSides);
        if (!exceeds(measure, pairs, question.tolerance)) return [];
        const gap = gapOf(byRequests, { measure, strata: pairs, route: all[0].route, tests: routes.length });
        return gap.sign.low > 0 ? [{ reason, name: gap.route }] : [];
      }
      const alone = all.filter((stratum) => !hasBothSides(stratum));
      return [
        ...(measure.needsProof ? findingsOn(mergeSide(all, 'unknown'), 'unattributed') : []),
        ...findingsOn(mergeSide(alone, 'variant'), 'unmatched-route'),
      ];
    });
  });
