// Finds our metrics on a backend, in each spelling that it has, since services may reach it by different ways.
import * as names from '../../names.js';
import type { Matcher, Scope } from '../types.js';
import { at, ifUnknown, type Prometheus } from './client.js';
import { LOOKBACK_SECONDS, Metric, underscored } from './metric.js';

/** Each with the suffixes that it may gain. The histogram is a classic one by its `_count`, or a native one. */
const KINDS = {
  ended: [names.REQUEST_ENDED, '_total'],
  seconds: [names.REQUEST_TIME, '_seconds_total', '_total', '_seconds'],
  durations: [names.REQUEST_DURATION, '_seconds_count', '_count', '_seconds'],
  open: [names.REQUEST_ACTIVE],
  cohorts: [names.COHORT_REQUESTS, '_total'],
  cohortTimes: [names.COHORT_TIME, '_seconds_total', '_total', '_seconds'],
  amounts: [names.COHORT_AMOUNT, '_total'],
  successes: [names.SUCCESS_TOTAL],
  errors: [names.ERROR_TOTAL],
};

export type Metrics = Record<keyof typeof KINDS, Metric[]> & {
  /** The histogram, of only those processes that lack the counters. */
  uncounted: Metric[];
  /** Those of the user's matchers that only the requests that have ended have a label for, such as the route. The others do without them. */
  narrowing: Matcher[];
  /** The rest, which pick services. */
  ofPlaces: Matcher[];
};

export async function findMetrics(prometheus: Prometheus, { matchers, since, until }: Scope): Promise<Metrics> {
  const start = since - LOOKBACK_SECONDS;
  const end = Math.max(since, until) + 1;
  const has = (selector: string): Promise<boolean> => prometheus.has(selector, start, end);
  const spellings = ([name = '', ...suffixes]: string[]): string[] =>
    [underscored(name), name].flatMap((stem) => [...suffixes, ''].map((suffix) => stem + suffix));
  const known = await prometheus.knownNames(Object.values(KINDS).flatMap(spellings), start, end);
  const knownOf = (kind: string[]): string[] => spellings(kind).filter((name) => known.includes(name));

  // Labels have dots if their metric's name has. VictoriaMetrics can also give names underscores, and leave labels their dots.
  const ofRequests = [...knownOf(KINDS.ended), ...knownOf(KINDS.durations)];
  const plain = [...ofRequests, ...knownOf(KINDS.successes)].filter((name) => !name.includes('.'));
  const anyOf = async (selectorOf: (name: string) => string): Promise<boolean> =>
    (await Promise.all(plain.map((name) => has(selectorOf(name))))).includes(true);
  const metricOf = (name: string, hasDotsInLabels: boolean, takesQuotes: boolean): Metric =>
    new Metric({ name, hasDotsInLabels, takesQuotes }, matchers);
  const lacksKeys = await anyOf((name) => metricOf(name, false, false).select({ [names.KEY]: '' }));
  const takesQuotes =
    (lacksKeys || known.some((name) => name.includes('.'))) && (await takesQuotedLabels(prometheus, until));
  const isMixed =
    lacksKeys && (await anyOf((name) => metricOf(name, true, takesQuotes).select({}, [names.KEY])).catch(ifUnknown));

  // A matcher on a label that a metric lacks would hide it, and with it a harm. The open requests have only the place's labels.
  const hasLabel = async (metrics: string[], { label }: Matcher): Promise<boolean> =>
    (await Promise.all(metrics.map((name) => has(`{__name__="${name}", ${label}!=""}`)))).includes(true);
  const narrowing: Matcher[] = [];
  const withoutRoutes = [KINDS.open, KINDS.successes].map(knownOf).find((some) => some.length > 0);
  for (const matcher of matchers) {
    if (withoutRoutes && !(await hasLabel(withoutRoutes, matcher)) && (await hasLabel(ofRequests, matcher)))
      narrowing.push(matcher);
  }
  const ofPlaces = matchers.filter((matcher) => !narrowing.includes(matcher));

  const found = (kind: string[], wanted: Matcher[]): Metric[] =>
    knownOf(kind).flatMap((name) =>
      isMixed && !name.includes('.')
        ? [false, true].map(
            (hasDotsInLabels) => new Metric({ name, hasDotsInLabels, takesQuotes, ownLabel: names.KEY }, wanted),
          )
        : new Metric({ name, hasDotsInLabels: name.includes('.'), takesQuotes }, wanted),
    );
  const [ended, durations] = [found(KINDS.ended, matchers), found(KINDS.durations, matchers)];
  return {
    ended,
    seconds: found(KINDS.seconds, matchers),
    durations,
    uncounted: durations.map((metric) => metric.unlessIn(found(KINDS.ended, ofPlaces))),
    open: found(KINDS.open, ofPlaces),
    cohorts: found(KINDS.cohorts, ofPlaces),
    cohortTimes: found(KINDS.cohortTimes, ofPlaces),
    amounts: found(KINDS.amounts, ofPlaces),
    successes: found(KINDS.successes, ofPlaces),
    errors: found(
      KINDS.errors,
      matchers.filter((one) => ofPlaces.includes(one) || /error.type/.test(one.label)),
    ),
    narrowing,
    ofPlaces,
  };
}

async function takesQuotedLabels(prometheus: Prometheus, time: number): Promise<boolean> {
  const reply = await prometheus.query('sum by ("a.b") ({__name__="a.b", "a.b"="c"})', at(time)).catch(ifUnknown);
  return reply !== undefined;
}
