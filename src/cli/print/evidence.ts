// What an answer that finds no harm rules out, and what it has not looked at.
import { maxBy, uniq } from 'es-toolkit';
import { groupsOf } from '../lists.js';
import type { Gap } from '../verdict/gaps.js';
import { measuresOf } from '../verdict/measures.js';
import { isCleared, type Result } from '../verdict/verdict.js';
import { limitOf, wordsOf } from './gaps.js';
import { list, some } from './text.js';

/** Of each measure, the gap that rules out least, among these services. */
export function widestGaps({ trials }: Result, services = [...trials.keys()]): (Gap & { service: string })[] {
  const all = services.flatMap((service) => trials.get(service)?.present.map((gap) => ({ ...gap, service })) ?? []);
  return groupsOf(all, ({ measure }) => measure).map((gaps) =>
    maxBy(gaps, ({ byUsers, tolerated }) => byUsers.high / tolerated),
  );
}

export function describeClearance(result: Result): string {
  const gaps = widestGaps(result);
  const isInTime = [...result.trials.values()].some(({ switched }) => switched);
  const basis = isInTime ? 'Going by how the service varied before' : 'With 99% confidence, at its present share';
  const limits = gaps.filter(({ measure }) => measure.needsProof).map((gap) => limitOf(gap, gap.byUsers.high));
  const rises = gaps.filter(({ byUsers }) => byUsers.low > 0).map(({ measure }) => wordsOf(measure).noun);
  const within = rises.length > 0 ? ` It is worse in ${list(rises)}, but within the tolerance.` : '';
  return `${basis}, the data on ${result.question.variant} rules out ${list(limits)}.${within}`;
}

/** For `no-proof`. */
export function describeLimits(result: Result): string {
  const open = widestGaps(result).filter((gap) => !isCleared(gap));
  const areFew = open.some(({ byUsers }) => byUsers.high === Infinity);
  const limits = list(open.map((gap) => limitOf(gap, (areFew ? gap.byRequests : gap.byUsers).high)));
  return areFew
    ? `a side has too few users to say how others would fare. For these users, the data rules out ${limits}.`
    : `this data can only rule out ${limits}.`;
}

/** Names each measure that was examined, and each that some service has no data on. */
export function describeExamined({ question, trials, traffic, unmeasured = [] }: Result): string {
  const services = [...trials.keys()];
  const measures = measuresOf(question.tolerance).map((measure) => ({
    noun: wordsOf(measure).noun,
    lacking: services.filter((service) => !trials.get(service)?.present.some((gap) => gap.measure === measure)),
  }));
  const nounsOf = (some: typeof measures): string => list(uniq(some.map(({ noun }) => noun)));
  const left = groupsOf(measures, ({ lacking }) => lacking.join()).flatMap((same) => {
    const { lacking } = same[0];
    return lacking.length > 0
      ? `${nounsOf(same)}${lacking.length < services.length ? ` in ${some(lacking)}` : ''}`
      : [];
  });
  const judged = question.tolerance.amounts.map(({ name }) => name);
  const listed = uniq(traffic.amounts.map(({ name }) => name)).filter((name) => !judged.includes(name));
  if (listed.length > 0) left.push(`${list(listed.sort())}, for which no --max-drop or --max-rise is given`);
  if (unmeasured.length > 0) left.push(`the requests of ${some(unmeasured)}, which reads the flag but measures none`);
  const examined = `Examined: ${nounsOf(measures.filter(({ lacking }) => lacking.length < services.length))}.`;
  return left.length > 0 ? `${examined} Not examined: ${left.join('; ')}.` : examined;
}
