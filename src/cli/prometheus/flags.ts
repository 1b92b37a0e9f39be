import { partition, sumBy, uniq } from 'es-toolkit';
import { ERROR_TYPE, KEY, VARIANT } from '../../names.js';
import { groupsOf, highest } from '../lists.js';
import { type FlagUse, isVariant, type Scope } from '../types.js';
import type { Prometheus } from './client.js';
import { DAY_SECONDS, type Metric } from './metric.js';
import type { Metrics } from './metrics.js';

const MAX_STEPS = 168;

/** What one flag's successes of one variant, or its failures of one type, came to. */
interface Count {
  key: string;
  label: string;
  failed: boolean;
  total: number;
  firstSeen: number;
  lastRead: number;
}

/** Each flag that has evaluation metrics, the most read first. */
export async function readFlags(prometheus: Prometheus, metrics: Metrics, { since, until }: Scope): Promise<FlagUse[]> {
  const seconds = Math.max(60, Math.round(until - since));
  const steps = Math.min(MAX_STEPS, Math.floor(seconds / 60));
  const step = Math.round(seconds / steps);

  async function countsOf(metric: Metric, label: string): Promise<Count[]> {
    const query = `sum ${metric.by([KEY, label])} (${metric.gain({}, step)})`;
    const all = await prometheus.query(query, { start: until - (steps - 1) * step, end: until, step });
    return all.map((series) => {
      const gains = (series.values ?? []).map(([time, gain]) => ({ time, gain: Number(gain) }));
      return {
        key: metric.labelOf(series, KEY),
        label: metric.labelOf(series, label),
        failed: label === ERROR_TYPE,
        total: sumBy(gains, ({ gain }) => gain),
        firstSeen: gains[0]?.time ?? until,
        lastRead: gains.filter(({ gain }) => gain > 0).at(-1)?.time ?? 0,
      };
    });
  }

  async function measuredKeys(metric: Metric): Promise<string[]> {
    const query = `count ${metric.by([KEY])} (last_over_time(${metric.select({})}[${Math.min(seconds, DAY_SECONDS)}s]))`;
    return (await prometheus.query(query, { start: until, end: until, step })).map((series) =>
      metric.labelOf(series, KEY),
    );
  }

  const [counts, measured] = await Promise.all([
    Promise.all([
      ...metrics.successes.map((metric) => countsOf(metric, VARIANT)),
      ...metrics.errors.map((metric) => countsOf(metric, ERROR_TYPE)),
    ]).then((lists) => lists.flat()),
    Promise.all([...metrics.durations, ...metrics.open].map(measuredKeys)).then((lists) => lists.flat()),
  ]);
  // A flag is no longer read after a day without evaluations, or after a quarter of the data if that is less.
  const dataSeconds = until - counts.reduce((first, { firstSeen }) => Math.min(first, firstSeen), until);
  const quietSince = until - Math.max(300, Math.min(DAY_SECONDS, dataSeconds / 4));
  return groupsOf(counts, ({ key }) => key)
    .map((counts) => ({
      ...totalsOf(counts),
      isMeasured: measured.includes(counts[0].key),
      isStillRead: counts.some(({ lastRead }) => lastRead > quietSince),
      lastRead: highest(counts, ({ lastRead }) => lastRead) || undefined,
      oneVariantSince: oneVariantSince(counts, quietSince),
    }))
    .sort((a, b) => b.evaluations - a.evaluations);
}

function oneVariantSince(counts: Count[], quietSince: number): number | undefined {
  const served = counts.filter(({ failed, total }) => !failed && total > 0);
  const [still, former] = partition(served, ({ lastRead }) => lastRead > quietSince);
  const labels = uniq(still.map(({ label }) => label));
  if (labels.length !== 1 || !labels.every(isVariant)) return undefined;
  return Math.max(...former.map(({ lastRead }) => lastRead), Math.min(...still.map(({ firstSeen }) => firstSeen)));
}

function totalsOf(
  counts: [Count, ...Count[]],
): Omit<FlagUse, 'isMeasured' | 'isStillRead' | 'lastRead' | 'oneVariantSince'> {
  const totalOf = (some: Count[]): number => sumBy(some, ({ total }) => total);
  const failures = counts.filter(({ failed }) => failed);
  const served = groupsOf(
    counts.filter(({ failed }) => !failed),
    ({ label }) => label,
  );
  return {
    key: counts[0].key,
    evaluations: totalOf(counts),
    failed: totalOf(failures),
    notFound: totalOf(failures.filter(({ label }) => label === 'flag_not_found')),
    variants: Object.fromEntries(served.map((group) => [group[0].label, totalOf(group)])),
  };
}
