// Whether a flag's data can be trusted. Each check names a way in which the counts would be wrong with no error.
import { uniq } from 'es-toolkit';
import { COHORT, COHORTS, ERROR_TYPE, FAILED, KEY, MIXED, OTHER, OUTCOME, OUTCOMES, VARIANT } from '../../names.js';
import { groupsOf } from '../lists.js';
import type { Fault, Matcher } from '../types.js';
import type { Series } from './client.js';
import { readResets } from './falls.js';
import { DEPLOYMENT, type Metric, PLACE, SUCCESSES, underscored } from './metric.js';
import type { Minutes } from './minutes.js';

const OVERFLOW = 'otel.metric.overflow';

const labelOf = ({ label }: Matcher): string => underscored(label.replace(/["'`]/g, ''));

/** @param ofPlaces the matchers that are not on a route or the like */
export async function readFaults(minutes: Minutes, metric: Metric, ofPlaces: Matcher[]): Promise<Fault[]> {
  const faults: Fault[] = [];
  const note =
    (fault: Fault['fault']) =>
    (series: Series): void => {
      for (const [time] of series.values ?? [])
        faults.push({ place: metric.placeOf(series), minute: minutes.minuteAt(time), fault });
    };
  const successes = metric.select({ ...minutes.flag, ...SUCCESSES });
  // The overflow series has the labels of its service, and none of ours.
  const ofService = ofPlaces.filter((matcher) => ![KEY, VARIANT].map(underscored).includes(labelOf(matcher)));
  const overflow = metric.countOf(metric.matching(ofService).gain({ [OVERFLOW]: 'true' }, 60));
  const lastSamples = `last_over_time(${successes}[${minutes.last - minutes.first + 1}m])`;
  const [sources, resets] = await Promise.all([
    minutes.atEnd(`count ${metric.by([...PLACE, 'instance', 'service', 'endpoint'])} (${lastSamples})`),
    readResets(minutes, metric, successes),
    minutes.each(`sum ${metric.by(PLACE)} (${overflow}) > 0`, note('overflow')),
  ]);
  doubled(metric, sources).forEach(note('doubled'));

  // OTLP puts a resource's attributes only on this series, unless they are promoted.
  const unnamed = sources.filter(
    (series) => series.metric.job && !DEPLOYMENT.some((label) => metric.labelOf(series, label)),
  );
  if (unnamed.length > 0) {
    const infos = `last_over_time(target_info[${minutes.last - minutes.first + 1}m]) and on (job, instance) ${lastSamples}`;
    const described = await minutes.atEnd(`count ${metric.by(PLACE)} (${infos})`);
    const environmentsOf = (all: Series[], job: string | undefined): number =>
      uniq(all.filter((series) => series.metric.job === job).map((series) => metric.placeOf(series).environment))
        .length;
    unnamed
      .filter(({ metric: { job } }) => environmentsOf(described, job) > environmentsOf(sources, job))
      .forEach(note('environments'));
  }
  return [...faults, ...resets];
}

/** One process under two names may be scraped twice, as through two Kubernetes Services. */
function doubled(metric: Metric, sources: Series[]): Series[] {
  const idOf = (series: Series): string => JSON.stringify([series.metric.instance, metric.placeOf(series).environment]);
  const named = sources.filter((series) => series.metric.instance);
  return groupsOf(named, idOf).flatMap((same) => (same.length > 1 ? same : []));
}

/** The values that a matcher on one of these labels must let through, or it hides harm. The empty one is that of a series without it. */
const NEEDED: Record<string, readonly string[]> = {
  [ERROR_TYPE]: ['', OTHER],
  'http.response.status_code': ['', '200', '500'],
  [VARIANT]: ['', FAILED, MIXED, OTHER],
  [OUTCOME]: ['', ...OUTCOMES],
  [COHORT]: ['', ...Array.from({ length: COHORTS }, (_, cohort) => String(cohort))],
  [OVERFLOW]: ['', 'true'],
  le: ['', '+Inf'],
};

export function hidesHarm(matcher: Matcher): boolean {
  const { operator, value } = matcher;
  const matches = (text: string): boolean => (operator.includes('~') ? matchesWhole(value, text) : text === value);
  const [, needed = []] = Object.entries(NEEDED).find(([label]) => underscored(label) === labelOf(matcher)) ?? [];
  // One on the name can leave out a whole metric.
  return labelOf(matcher) === '__name__' || needed.some((text) => matches(text) === operator.startsWith('!'));
}

function matchesWhole(pattern: string, text: string): boolean {
  try {
    return new RegExp(`^(?:${pattern.replaceAll('\\\\', '\\')})$`).test(text);
  } catch {
    // PromQL has a few forms that JavaScript lacks. In doubt, a matcher hides what it is asked about.
    return text !== '';
  }
}
