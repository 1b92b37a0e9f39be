// A gap, in sentences.
import { partition, sumBy } from 'es-toolkit';
import { OTHER } from '../../names.js';
import { groupsOf } from '../lists.js';
import type { Gap } from '../verdict/gaps.js';
import { ERRORS, type Measure } from '../verdict/measures.js';
import { addedIn, byRoute, onRoute, pool, type Stratum, weightOf } from '../verdict/strata.js';
import type { Result } from '../verdict/verdict.js';
import { count, percent } from './text.js';

/** The other routes' share of a harm that is said to be all on one. */
const NEGLIGIBLE = 0.1;

/** The parts of a sentence on a gap. */
interface Figures {
  /** Such as "2.0% more of its requests (1.0% to 3.0%)". */
  more: string;
  /** Such as "1.50 times". */
  times: string;
  /** Such as "(1.20 to 1.80)". */
  range: string;
}

interface MeasureWords {
  /** What a variant does more of. */
  verb: string;
  /** What was examined. */
  noun: string;
  /** What lets it pass. */
  option: string;
  harm(figures: Figures): string;
  /** For one that is not a share of the requests: what more of it is called. */
  change?: string;
}

const WIDER = 'a wider --max-added-errors';
const WORDS: Record<string, MeasureWords> = {
  errors: {
    verb: 'fail more often',
    noun: 'errors',
    option: WIDER,
    harm: ({ times, more }) => `fails ${times} as often: ${more}`,
  },
  hangs: { verb: 'hang more often', noun: 'hangs', option: WIDER, harm: ({ more }) => `hangs: ${more} stay open` },
  time: {
    verb: 'be slower',
    noun: 'time',
    option: 'a wider --max-slowdown',
    change: 'a slowdown',
    harm: ({ times, range }) => `takes ${times} as long ${range}`,
  },
  tail: {
    verb: 'have more very slow requests',
    noun: 'the slow tail',
    option: '--allow tail',
    harm: ({ more }) => `has a slow tail: ${more} take about twice the usual p95, or longer`,
  },
  rejected: {
    verb: 'reject more requests',
    noun: 'rejected requests',
    option: '--allow rejected',
    harm: ({ more }) => `rejects ${more}, as with a 4xx`,
  },
  degraded: {
    verb: 'make more calls that fail',
    noun: 'failed calls',
    option: '--allow degraded',
    harm: ({ more }) => `makes a call that fails in ${more}`,
  },
};

export function wordsOf({ name, limit }: Measure): MeasureWords {
  if (!limit) return WORDS[name] as MeasureWords;
  return {
    verb: `have ${limit.change === 'drop' ? 'less' : 'more'} of ${name}`,
    noun: name,
    option: `a wider --max-${limit.change}`,
    change: `a ${limit.change} in ${name}`,
    harm: ({ times, range }) => `has ${times} as much ${name} per request ${range}`,
  };
}

/** Such as "a slowdown of over 20.0%". */
export function limitOf({ measure, base }: Gap, amount: number): string {
  const { change, noun } = wordsOf(measure);
  if (change && base === 0) return change;
  return change
    ? `${change} of over ${percent(Math.max(0, amount / Math.abs(base)))}`
    : `a rise in ${noun} of over ${percent(Math.max(0, Math.min(1, amount)))} of requests`;
}

/** The route that has most of a gap, and whether the others have none to speak of. */
export function routeOf({ strata, tolerated }: Gap): { route: string; hasAll: boolean } | undefined {
  const excessOf = (some: Stratum[]): number => sumBy(some, (stratum) => weightOf(stratum) * addedIn(stratum));
  const route = mostOf(byRoute(strata).map((own) => [own[0].route, Math.max(0, excessOf(own))]));
  const [own, others] = partition(strata, (stratum) => stratum.route === route);
  const hasAll =
    others.length === 0 || (addedIn(pool(others)) <= tolerated && excessOf(others) < NEGLIGIBLE * excessOf(own));
  return route ? { route, hasAll } : undefined;
}

export function whereOf(gap: Gap): string {
  const main = routeOf(gap);
  return main ? `, ${main.hasAll ? '' : 'mostly '}on ${main.route}` : '';
}

/** The type of most of the variant's failures, if the gap is in those. */
export function failureTypeOf(
  { measure, strata, route }: Gap,
  { question, traffic, findings }: Result,
): string | undefined {
  const minutes = new Set(strata.map(({ minute }) => minute));
  const rows = onRoute(route, measure === ERRORS ? traffic.ended : []).filter(
    (row) => row.variant === question.variant && minutes.has(row.minute) && row.place.service === findings[0].service,
  );
  return mostOf(rows.flatMap((row) => row.failures.map(({ type, count }): [string, number] => [type, count])));
}

/** One sentence: how large a gap is, and where it shows. */
export function describeGap(gap: Gap, result: Result): string {
  const { question } = result;
  const { measure, base, added, byUsers, byRequests } = gap;
  // A gap that is not sure for other users still has its interval for these.
  const { low, high } = byUsers.low > 0 ? byUsers : byRequests;
  const ratio = (amount: number): string => {
    const times = Math.max(0, 1 + amount / base);
    return times >= 20 ? count(times) : times.toFixed(times < 2 ? 2 : 1);
  };
  const more = `${percent(added)} more of its requests (${percent(Math.max(0, low))} to ${percent(Math.min(1, high))})`;
  const range = `(${[Math.max(0, low), high]
    .sort((a, b) => (a - b) * base)
    .map(ratio)
    .join(' to ')})`;
  const isInTime = gap.comparison.step !== undefined;
  const harm =
    measure === ERRORS && base === 0
      ? `fails ${percent(added)} of its requests where ${isInTime ? 'none failed before' : `${question.baseline} fails none`}`
      : wordsOf(measure).harm({ more, times: `${ratio(added)} times`, range });
  const type = failureTypeOf(gap, result);
  return `${question.variant} ${harm}${whereOf(gap)}${type && type !== OTHER ? `, as ${type}` : ''}.`;
}

/** The name that has over half of the amounts, if one has. */
function mostOf(amounts: [name: string, amount: number][]): string | undefined {
  const half = sumBy(amounts, ([, amount]) => amount) / 2;
  const groups = groupsOf(amounts, ([name]) => name);
  return groups.find((group) => sumBy(group, ([, amount]) => amount) > half)?.[0][0];
}
