// What a verdict has found, in sentences.
import { sumBy } from 'es-toolkit';
import { OTHER } from '../../names.js';
import { groupsOf, highest, lowest } from '../lists.js';
import { addedIn, weightOf } from '../verdict/strata.js';
import type { Estimate } from '../verdict/estimate.js';
import { type Measure, type MeasureName, MEASURES } from '../verdict/measures.js';
import { isIn } from '../verdict/slices.js';
import type { Result } from '../verdict/verdict.js';
import { count, duration, list, percent, plural } from './text.js';

const MENDED = 'requests that used to fail, and now do not';

/** What a variant does more of, what was examined, what else can raise it, and the option that lets it pass. */
type Words = Record<'verb' | 'noun' | 'cause' | 'option', string>;

const WORDS: Record<MeasureName, Words> = {
  errors: { verb: 'fail more often', noun: 'errors', cause: 'one broken client', option: 'a wider --max-added-errors' },
  hangs: {
    verb: 'hang more often',
    noun: 'hangs',
    cause: 'streams that move over to it',
    option: 'a wider --max-added-errors',
  },
  time: { verb: 'be slower', noun: 'time', cause: MENDED, option: 'a wider --max-slowdown' },
  tail: {
    verb: 'have more very slow requests',
    noun: 'the slow tail',
    cause: `a slight slowdown across a bucket’s bound, or ${MENDED}`,
    option: '--allow tail',
  },
  rejected: { verb: 'reject more requests', noun: 'rejected requests', cause: MENDED, option: '--allow rejected' },
  degraded: { verb: 'make more calls that fail', noun: 'failed calls', cause: MENDED, option: '--allow degraded' },
};

export const wordsOf = ({ name }: Measure): Words => WORDS[name as MeasureName];

/** An amount of a measure, such as "2.0% more of its requests". */
export function amountOf({ measure, base }: Estimate, amount: number): string {
  return measure.name === 'time'
    ? `${percent(amount / base)} (${duration(amount)}) more time`
    : `${percent(amount)} more of its requests`;
}

/** One sentence: how large the harm is, and when and where it shows. */
export function describeHarm(harm: Estimate, { question, traffic, switchMinute }: Result): string {
  const { measure, slice, base, added, low, high } = harm;
  const { variant } = question;
  const times = (ratio: number): string => (ratio >= 20 ? count(ratio) : ratio.toFixed(ratio < 2 ? 2 : 1));
  const routes = groupsOf(slice.strata, ({ route }) => route).map((strata): [string, number] => [
    strata[0].route,
    Math.max(
      0,
      sumBy(strata, (stratum) => weightOf(stratum) * addedIn(stratum)),
    ),
  ]);
  const main = mostOf(routes);
  const first = lowest(slice.strata, ({ minute }) => minute);
  const when = slice.kind === 'latest' ? ` in the last ${plural(traffic.last + 1 - first, 'minute')}` : '';
  const where = `${when}${main ? `, ${routes.length > 1 ? 'mostly ' : ''}on ${main}` : ''}`;
  const more = `${percent(added)} more of its requests (${percent(low)} to ${percent(Math.min(1, high))})`;

  const failures = traffic.ended.filter((row) => row.variant === variant && row.minute >= first && isIn(slice, row));
  const type = mostOf(
    failures.flatMap((row) => row.failures.map(({ type, count }): [string, number] => [type, count])),
  );
  const how = `${where}${type && type !== OTHER ? `, as ${type}` : ''}`;
  const none = switchMinute === undefined ? `${question.baseline} fails none` : 'none failed before';
  const sentences: Record<MeasureName, string> = {
    errors:
      base === 0
        ? `fails ${percent(added)} of its requests where ${none}${how}`
        : `fails ${times(1 + added / base)} times as often: ${more}${how}`,
    hangs: `hangs${when}: about ${percent(added)} more of its requests stay open`,
    time: `takes ${times(1 + added / base)} times as long (${times(1 + low / base)} to ${times(1 + high / base)})${where}`,
    tail: `has a slow tail: ${more} take about twice the usual p95, or longer${where}`,
    rejected: `rejects ${more}, as with a 4xx${where}`,
    degraded: `makes a call that fails in ${more}${where}`,
  };
  const { option } = wordsOf(measure);
  const allow = option.startsWith('--allow') ? ` If that is meant, pass ${option}.` : '';
  return `${variant} ${sentences[measure.name as MeasureName]}.${allow}`;
}

export function describeClearance({ estimates, question, switchMinute }: Result): string {
  const most = (name: MeasureName, of: (estimate: Estimate) => number): number =>
    Math.max(
      0,
      highest(
        estimates.filter(({ measure }) => measure.name === name),
        of,
      ),
    );
  const hasTime = estimates.some(({ measure }) => measure.name === 'time');
  const time = hasTime
    ? `, and they take at most ${percent(most('time', ({ high, base }) => high / base))} longer`
    : `. Their time was not compared, since ${question.baseline} mostly fails`;
  const basis =
    switchMinute === undefined
      ? 'With 99% confidence, at its present share,'
      : 'Going by how the service varied before,';
  const others = MEASURES.filter(({ name, needsProof }) => !needsProof && !question.tolerance.allowed.includes(name));
  const nounsOf = (wasExamined: boolean): string =>
    list(
      others
        .filter((one) => estimates.some(({ measure }) => measure === one) === wasExamined)
        .map(({ name }) => WORDS[name].noun),
      'or',
    );
  const [seen, unseen] = [nounsOf(true), nounsOf(false)];
  const rises = estimates
    .filter(({ low }) => low > 0)
    .map(
      (rise) =>
        ` It does ${wordsOf(rise.measure).verb.replace('be slower', 'take longer')}, within the tolerance: about ${amountOf(rise, rise.added)}.`,
    );
  const examined = `${seen && `There is no sign of harm in ${seen}. `}${unseen && `It has no data to compare on ${unseen}. `}`;
  return `${examined}${basis} at most ${percent(most('errors', ({ high }) => high))} more of ${question.variant}'s requests fail${time}.${rises.join('')}`;
}

/** The name that has over half of the amounts, if one has. */
function mostOf(amounts: [name: string, amount: number][]): string | undefined {
  const half = sumBy(amounts, ([, amount]) => amount) / 2;
  const groups = groupsOf(amounts, ([name]) => name);
  return groups.find((group) => sumBy(group, ([, amount]) => amount) > half)?.[0][0];
}
