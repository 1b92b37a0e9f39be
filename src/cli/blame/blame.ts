// Judges a variant with what its flag's last day says of each gap. Only a variant with a sure gap needs that day.
import { type Day, inServices, type Place, type Question, type Rows, type Sides, type Traffic } from '../types.js';
import { BEFORE_MINUTES } from '../verdict/constants.js';
import type { Finding } from '../verdict/findings.js';
import { type Gap, isSureByRequests, within } from '../verdict/gaps.js';
import { onRoute, since } from '../verdict/strata.js';
import { judge, type Result } from '../verdict/verdict.js';
import { type Cause, causesIn } from './causes.js';

/** What is known of a flag before its window. */
export interface Past {
  dayOf(place: Place): Promise<Day>;
  /** The whole minutes of the hour before a minute and of the next few, which the day may have only in blocks. */
  around(minute: number): Promise<Rows>;
}

export async function blame(
  traffic: Traffic,
  asked: Question & Sides,
  past: Past,
  isRollout: boolean,
): Promise<Result> {
  const plain = judge(traffic, asked);
  function needsDay({ reason, gap }: Finding): boolean {
    if (!gap || gap.comparison.step !== undefined) return false;
    if (['worse', 'pile-up'].includes(reason) || asked.accepted?.includes('unchanged')) return true;
    return gap.byUsers.low > 0 || isSureByRequests(gap);
  }
  const causes = new Map<string, (gap: Gap) => Cause>();
  for (const { service = '', reason, gap } of plain.findings.filter(needsDay)) {
    const place = plain.trials.get(service)?.place;
    if (place && !causes.has(service)) causes.set(service, causesIn(await past.dayOf(place), asked, isRollout));
    // Harm that stands is the answer, whatever the other services' days would show.
    if (reason === 'worse' && gap && isRollout && !causes.get(service)?.(gap).excuse) break;
  }
  const result = causes.size > 0 ? judge(traffic, asked, (name) => (gap) => causes.get(name)?.(gap).excuse) : plain;

  const [worst, ...others] = result.findings;
  const { gap, service = '' } = worst;
  if (!gap || worst.reason !== 'worse') return result;
  if (gap.comparison.step !== undefined) return { ...result, harmAfter: gap.comparison.step };
  const roughly = causes.get(service)?.(gap).after;
  if (roughly === undefined) return result;
  const near = roughly < traffic.first ? inServices(await past.around(roughly), service) : undefined;
  const excerpt = near && { ...near, first: roughly - BEFORE_MINUTES.most, last: traffic.last, hasOlderFlags: false };
  const harmAfter = (excerpt && causesIn(excerpt, asked, true)(gap).after) ?? roughly;
  // Its size is that since it began, which a good past does not dilute.
  const all = onRoute(gap.route, gap.comparison.strataOf(gap.measure));
  const sinceThen = since(harmAfter, all).length < all.length ? within(gap, since(harmAfter, all)) : undefined;
  return { ...result, harmAfter, findings: [{ ...worst, gap: sinceThen ?? gap }, ...others] };
}
