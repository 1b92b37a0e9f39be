import { partition, sumBy, uniq } from 'es-toolkit';
import { ERROR_TYPE, KEY, VARIANT } from '../../names.js';
import { groupsOf, highest, lowest } from '../lists.js';
import { type FlagUse, isVariant, type Scope } from '../types.js';
import { at, type Prometheus, type Series, type Steps } from './client.js';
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
  const step = 60 * Math.ceil(seconds / 60 / MAX_STEPS);
  const pieces = piecesOf(Math.ceil(until) - seconds, Math.ceil(until), step);

  async function countsOf(metric: Metric, label: string, steps: Steps): Promise<Count[]> {
    const ask = (query: string): Promise<Series[]> =>
      prometheus.query(query, steps.step < 60 ? { ...steps, step: 1 } : steps);
    // A step's gain misses what a process had counted before it restarted. So such a step is read by the minute.
    const resets = steps.step > 60 ? await ask(`sum(resets(${metric.select({})}[${steps.step + 180}s])) > 0`) : [];
    const unsteady = resets.flatMap(({ values = [] }) => values.map(([time]) => time));
    const counts: Count[] = [];
    for (const end of unsteady)
      counts.push(...(await countsOf(metric, label, { start: end - steps.step + 60, end, step: 60 })));
    for (const series of await ask(`sum ${metric.by([KEY, label])} (${metric.gain({}, steps.step)})`)) {
      const gains = (series.values ?? []).filter(([time]) => !unsteady.includes(time));
      counts.push({
        key: metric.labelOf(series, KEY),
        label: metric.labelOf(series, label),
        failed: label === ERROR_TYPE,
        total: sumBy(gains, ([, gain]) => Number(gain)),
        firstSeen: gains[0]?.[0] ?? until,
        lastRead: gains.findLast(([, gain]) => Number(gain) > 0)?.[0] ?? 0,
      });
    }
    return counts;
  }
  async function countsIn(metric: Metric, label: string): Promise<Count[]> {
    const all = (await Promise.all(pieces.map((steps) => countsOf(metric, label, steps)))).flat();
    return groupsOf(all, (count) => JSON.stringify([count.key, count.label])).map((same) => ({
      ...same[0],
      total: sumBy(same, ({ total }) => total),
      firstSeen: lowest(same, ({ firstSeen }) => firstSeen),
      lastRead: highest(same, ({ lastRead }) => lastRead),
    }));
  }

  async function measuredKeys(metric: Metric): Promise<string[]> {
    const query = `count ${metric.by([KEY])} (last_over_time(${metric.select({})}[${Math.min(seconds, DAY_SECONDS)}s]))`;
    return (await prometheus.query(query, at(until))).map((series) => metric.labelOf(series, KEY));
  }

  const [counts, measured] = await Promise.all([
    Promise.all([
      ...metrics.successes.map((metric) => countsIn(metric, VARIANT)),
      ...metrics.errors.map((metric) => countsIn(metric, ERROR_TYPE)),
    ]).then((lists) => lists.flat()),
    Promise.all([...metrics.ended, ...metrics.durations, ...metrics.open].map(measuredKeys)).then((lists) =>
      lists.flat(),
    ),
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

/** A query frontend, such as that of Thanos, moves each time back to a multiple of its step. So the ends get shorter steps. */
function piecesOf(since: number, until: number, step: number): Steps[] {
  const pieces: Steps[] = [];
  for (let from = since; from < until;) {
    const whole = [step, 60].find((length) => from % length === 0 && from + length <= until);
    const length = whole ?? Math.min(until - from, 60 - (from % 60));
    const last = pieces.at(-1);
    from += length;
    if (whole && last?.step === whole) last.end = from;
    else pieces.push({ start: from, end: from, step: length });
  }
  return pieces;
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
