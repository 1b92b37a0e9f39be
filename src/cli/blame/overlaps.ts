// A harmless flag looks worse if its variant has more of a bad flag's users than its baseline has. Nothing tells that
// from a second, smaller harm. So the largest is named, and the others are looked at again once that is rolled back.
import { uniqBy } from 'es-toolkit';
import type { Finding } from '../verdict/findings.js';
import type { Gap } from '../verdict/gaps.js';
import { addedIn, onRoute, pool } from '../verdict/strata.js';
import { judge, type Result, resultOf } from '../verdict/verdict.js';

/** Whether another flag has the larger gap in the same measure, place and minutes. */
function explains({ measure, comparison }: Gap, gap: Gap): boolean {
  const minutes = new Set(gap.strata.map(({ minute }) => minute));
  const routes = new Set(gap.strata.map(({ route }) => route));
  const ofHarm = onRoute(gap.route, comparison.strataOf(measure)).filter(({ minute }) => minutes.has(minute));
  const shared = new Set(ofHarm.map(({ minute }) => minute));
  if (measure.name !== gap.measure.name || !ofHarm.some(({ route }) => routes.has(route) || routes.has('')))
    return false;
  return addedIn(pool(ofHarm)) > addedIn(pool(gap.strata.filter(({ minute }) => shared.has(minute))));
}

export function withoutOverlaps(results: Result[]): Result[] {
  const harms = results.flatMap(({ question: { flag }, findings }) => {
    const own = findings.filter(
      ({ reason, gap }) => ['worse', 'rolled-back'].includes(reason) && gap?.comparison.step === undefined,
    );
    return uniqBy(own, ({ gap }) => gap?.measure).map((finding) => ({ ...finding, flag }));
  });
  return results.map((result) => {
    const { question, traffic, findings, trials } = result;
    const { flag, baseline } = question;
    if (baseline === undefined || findings[0].reason === 'rolled-back') return result;
    const others = harms.filter((harm) => harm.flag !== flag && harm.service === findings[0].service);
    const causes = findings.map(({ gap, reason }) =>
      others.find(
        (harm) => gap && harm.gap && !['unchanged', 'too-little'].includes(reason) && explains(harm.gap, gap),
      ),
    );
    // The harm of a variant that was rolled back is still in the window, under each flag that shared its users.
    const rollback = causes.find((cause) => cause?.reason === 'rolled-back')?.minute;
    const excusesIn = (service: string) => trials.get(service)?.excuseOf;
    if (rollback !== undefined) return judge({ ...traffic, first: rollback + 1 }, { ...question, baseline }, excusesIn);
    const all = findings.map((one, at): Finding =>
      causes[at] ? { ...one, reason: 'overlaps', name: causes[at].flag } : one,
    );
    return causes.some(Boolean) ? resultOf({ ...result, harmAfter: undefined }, all) : result;
  });
}
