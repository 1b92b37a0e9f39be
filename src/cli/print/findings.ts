// What a verdict has found, in sentences.
import { maxBy, partition, sumBy } from 'es-toolkit';
import { OTHER } from '../../names.js';
import { groupsOf, lowest } from '../lists.js';
import { addedIn, byRoute, pool, type Stratum, weightOf } from '../verdict/strata.js';
import { isCleared } from '../verdict/decide.js';
import type { Estimate } from '../verdict/estimate.js';
import { ERRORS, type Measure, type MeasureName, MEASURES, TIME } from '../verdict/measures.js';
import { within } from '../verdict/slices.js';
import { type Result, servicesOf } from '../verdict/verdict.js';
import { count, duration, list, percent, plural, some } from './text.js';

/** The other routes' share of a harm that is said to be all on one. */
const NEGLIGIBLE = 0.1;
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
function amountOf({ measure, base }: Estimate, amount: number): string {
  return measure.name === 'time'
    ? `${percent(amount / base)} (${duration(amount)}) more time`
    : `${percent(amount)} more of its requests`;
}

/** The route that has most of the harm, and whether the others have none to speak of. */
export function routeOf({ slice, tolerated }: Estimate): { route: string; hasAll: boolean } | undefined {
  const excessOf = (strata: Stratum[]): number => sumBy(strata, (stratum) => weightOf(stratum) * addedIn(stratum));
  const route = mostOf(byRoute(slice.strata).map((own) => [own[0].route, Math.max(0, excessOf(own))]));
  const [own, others] = partition(slice.strata, (stratum) => stratum.route === route);
  const hasAll =
    others.length === 0 || (addedIn(pool(others)) <= tolerated && excessOf(others) < NEGLIGIBLE * excessOf(own));
  return route ? { route, hasAll } : undefined;
}

/** The type of most of the variant's failures in a slice. */
export function failureTypeOf({ slice }: Estimate, { question, traffic }: Result): string | undefined {
  const rows = within(slice, traffic.ended).filter((row) => row.variant === question.variant);
  return mostOf(rows.flatMap((row) => row.failures.map(({ type, count }): [string, number] => [type, count])));
}

/** One sentence: how large the harm is, and where it shows. */
export function describeHarm(harm: Estimate, result: Result): string {
  const { question, traffic, switchMinute } = result;
  const { measure, slice, base, added, low, high } = harm;
  const times = (ratio: number): string => (ratio >= 20 ? count(ratio) : ratio.toFixed(ratio < 2 ? 2 : 1));
  const main = routeOf(harm);
  const first = lowest(slice.strata, ({ minute }) => minute);
  const when = slice.kind === 'latest' ? ` in the last ${plural(traffic.last + 1 - first, 'minute')}` : '';
  const where = `${when}${main ? `, ${main.hasAll ? '' : 'mostly '}on ${main.route}` : ''}`;
  const more = `${percent(added)} more of its requests (${percent(Math.max(0, low))} to ${percent(Math.min(1, high))})`;
  const type = failureTypeOf(harm, result);
  const how = `${where}${type && type !== OTHER ? `, as ${type}` : ''}`;
  const none = switchMinute === undefined ? `${question.baseline} fails none` : 'none failed before';
  const sentences: Record<MeasureName, string> = {
    errors:
      base === 0
        ? `fails ${percent(added)} of its requests where ${none}${how}`
        : `fails ${times(1 + added / base)} times as often: ${more}${how}`,
    hangs: `hangs${when}: about ${percent(added)} more of its requests stay open`,
    time: `takes ${times(1 + added / base)} times as long (${times(1 + Math.max(0, low) / base)} to ${times(1 + high / base)})${where}`,
    tail: `has a slow tail: ${more} take about twice the usual p95, or longer${where}`,
    rejected: `rejects ${more}, as with a 4xx${where}`,
    degraded: `makes a call that fails in ${more}${where}`,
  };
  return `${question.variant} ${sentences[measure.name as MeasureName]}.`;
}

/** The widest estimate of a measure, among the environments. */
function widestOf({ estimates }: Result, measure: Measure): Estimate | undefined {
  const own = estimates.filter((estimate) => estimate.measure === measure);
  return maxBy(own, ({ high, tolerated }) => high / tolerated);
}

/** Names each measure that some service has no data on. */
function describeUnexamined({ estimates, question, services }: Result): string {
  const gaps = MEASURES.filter(({ name }) => !question.tolerance.allowed.includes(name)).map((measure) => {
    const examined = servicesOf(estimates.flatMap((one) => (one.measure === measure ? one.slice.strata : [])));
    return { noun: wordsOf(measure).noun, lacking: services.filter((service) => !examined.includes(service)) };
  });
  const sentences = groupsOf(gaps, ({ lacking }) => lacking.join()).map((same) => {
    const { lacking } = same[0];
    const where = lacking.length < services.length ? ` in ${some(lacking)}` : '';
    return lacking.length > 0
      ? ` There is no data to compare on ${list(
          same.map(({ noun }) => noun),
          'or',
        )}${where}.`
      : '';
  });
  return sentences.join('');
}

export function describeClearance(result: Result): string {
  const { estimates, question, switchMinute } = result;
  const [errors, time] = [widestOf(result, ERRORS), widestOf(result, TIME)];
  const longer = time ? `, and they take at most ${percent(Math.max(0, time.high / time.base))} longer` : '';
  const basis =
    switchMinute === undefined
      ? 'With 99% confidence, at its present share,'
      : 'Going by how the service varied before,';
  const rises = estimates
    .filter(({ low }) => low > 0)
    .map(
      (rise) =>
        ` It does add to ${wordsOf(rise.measure).noun}, within the tolerance: about ${amountOf(rise, rise.added)}.`,
    );
  const claim = `${basis} at most ${percent(Math.max(0, errors?.high ?? 0))} more of ${question.variant}'s requests fail${longer}.`;
  return `${claim} Nothing else shows a sign of harm.${rises.join('')}${describeUnexamined(result)}`;
}

/** For `no-proof`: what the data rules out, and what it does not. */
export function describeLimits(result: Result): string {
  const widest = MEASURES.flatMap((measure) => widestOf(result, measure) ?? []);
  const limitOf = ({ measure, high, base }: Estimate): string =>
    measure === TIME
      ? `a slowdown of over ${percent(high / base)}`
      : `a rise in ${wordsOf(measure).noun} of over ${percent(Math.min(1, high))} of requests`;
  const open = widest.filter((estimate) => !isCleared(estimate));
  const cleared = widest.filter((estimate) => estimate.measure.needsProof && isCleared(estimate));
  const limits = open.some(({ high }) => high === Infinity)
    ? 'a side has too few users to rule out any'
    : `this data can only rule out ${list(open.map(limitOf)) || 'harm on each route by itself'}`;
  const ruledOut = cleared.length > 0 ? ` It does rule out ${list(cleared.map(limitOf))}.` : '';
  return `No harm was found, but ${limits}.${ruledOut}${describeUnexamined(result)}`;
}

/** The name that has over half of the amounts, if one has. */
function mostOf(amounts: [name: string, amount: number][]): string | undefined {
  const half = sumBy(amounts, ([, amount]) => amount) / 2;
  const groups = groupsOf(amounts, ([name]) => name);
  return groups.find((group) => sumBy(group, ([, amount]) => amount) > half)?.[0][0];
}
