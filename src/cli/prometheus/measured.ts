// Which flags are measured on requests, and which of them have anything to judge.
import { uniq } from 'es-toolkit';
import { AMOUNT_NAME, KEY, OTHER, VARIANT } from '../../names.js';
import { groupsOf } from '../lists.js';
import { isVariant, type Scope } from '../types.js';
import { BEFORE_MINUTES } from '../verdict/constants.js';
import { at, type Prometheus, type Steps } from './client.js';
import { DAY_SECONDS, type Labels, type Metric, PLACE, RECENT } from './metric.js';
import type { Metrics } from './metrics.js';

export interface Measured {
  /** The keys of the flags that are measured on requests. */
  all: string[];
  /** A key for each service in which its flag had two variants. */
  split: string[];
  /** The services whose samples still arrive. */
  heard: string[];
  served: Served[];
}

interface Served {
  key: string;
  variant: string;
  service: string;
  value: number;
}

async function readServed(
  prometheus: Prometheus,
  metrics: Metric[],
  queryOf: (metric: Metric) => string,
  steps: Steps,
): Promise<Served[]> {
  const lists = metrics.map(async (metric) =>
    (
      await prometheus.query(`sum ${metric.by([...PLACE, KEY, VARIANT])} (${metric.countOf(queryOf(metric))})`, steps)
    ).map((series) => ({
      key: metric.labelOf(series, KEY),
      variant: metric.labelOf(series, VARIANT),
      service: metric.placeOf(series).service,
      value: Number(series.values?.[0]?.[1]),
    })),
  );
  return (await Promise.all(lists)).flat().filter(({ key }) => key !== '' && key.toUpperCase() !== OTHER);
}

const recent = (metric: Metric, labels: Labels = {}): string => `last_over_time(${metric.select(labels)}[${RECENT}])`;
const idOf = ({ key, service }: Served): string => JSON.stringify([key, service]);
const secondsOf = ({ since, until }: Scope): number => Math.max(60, Math.round(until - since));
const isServed = ({ variant, value }: Served): boolean => value > 0 && isVariant(variant);
const countsOf = ({ ended, durations }: Metrics): Metric[] => [...ended, ...durations];
/** The metric with the fewest series that a service goes on exporting while it is idle. */
const signsOfLife = (metrics: Metrics): Metric[] => (metrics.open.length > 0 ? metrics.open : countsOf(metrics));

export async function readMeasured(prometheus: Prometheus, metrics: Metrics, scope: Scope): Promise<Measured> {
  // A variant whose requests all hang is only among the open ones.
  const sources = [...countsOf(metrics), ...metrics.open];
  const rows = await readServed(prometheus, sources, (metric) => metric.gain({}, secondsOf(scope)), at(scope.until));
  const heard = sources.map(async (metric) =>
    (await prometheus.query(`count ${metric.by(PLACE)} (${recent(metric)})`, at(scope.until))).map(
      (series) => metric.placeOf(series).service,
    ),
  );
  const served = rows.filter(isServed);
  const split = groupsOf(served, idOf).filter((group) => groupsOf(group, ({ variant }) => variant).length > 1);
  return {
    all: uniq(rows.map(({ key }) => key)),
    split: split.map(([{ key }]) => key).sort(),
    heard: (await Promise.all(heard)).flat(),
    served,
  };
}

/** The keys of the flags that have one variant in the window, and had another in the day before. */
export async function readSwitched(
  prometheus: Prometheus,
  metrics: Metrics,
  { since }: Scope,
  { served }: Measured,
): Promise<string[]> {
  const alone = new Map(
    groupsOf(served, idOf).flatMap((all) =>
      all.every(({ variant }) => variant === all[0].variant) ? [[idOf(all[0]), all[0].variant]] : [],
    ),
  );
  if (alone.size === 0) return [];
  const steps = { start: since - DAY_SECONDS, end: since, step: 60 * BEFORE_MINUTES.least };
  const known = await readServed(prometheus, signsOfLife(metrics), recent, steps);
  const keys = new Set<string>();
  // A process exports a variant long after it has last served it. Only the counts tell, and they are dear to read for a day.
  for (const other of known) {
    const { key, variant } = other;
    if (keys.has(key) || !isVariant(variant) || (alone.get(idOf(other)) ?? variant) === variant) continue;
    const gain = (metric: Metric): string => metric.gain({ [KEY]: key, [VARIANT]: variant }, DAY_SECONDS);
    if ((await readServed(prometheus, countsOf(metrics), gain, at(since))).some(isServed)) keys.add(key);
  }
  return [...keys];
}

/** The services that evaluate a flag to a variant, whether they measure requests or not. */
export async function readReaders(
  prometheus: Prometheus,
  { successes }: Metrics,
  scope: Scope,
  key: string,
  variant: string,
): Promise<string[]> {
  const gain = (metric: Metric): string => metric.gain({ [KEY]: key, [VARIANT]: variant }, secondsOf(scope));
  return (await readServed(prometheus, successes, gain, at(scope.until)))
    .filter(isServed)
    .map(({ service }) => service);
}

/** The amounts that any flag has. */
export async function readAmountNames(prometheus: Prometheus, { amounts }: Metrics, scope: Scope): Promise<string[]> {
  const lists = amounts.map(async (metric) =>
    (
      await prometheus.query(
        `count ${metric.by([AMOUNT_NAME])} (${metric.last({}, secondsOf(scope))})`,
        at(scope.until),
      )
    ).map((series) => metric.labelOf(series, AMOUNT_NAME)),
  );
  return uniq((await Promise.all(lists)).flat()).sort();
}
