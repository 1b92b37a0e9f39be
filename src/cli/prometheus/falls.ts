// A count falls when its process restarts, and then begins anew. It also falls if replicas write one series, or if the
// samples are deltas. But then it is soon near its old level, and higher than a new process could have got.
import { sumBy } from 'es-toolkit';
import { groupsOf } from '../lists.js';
import type { Fault, Place } from '../types.js';
import type { Metric } from './metric.js';
import type { Minutes } from './minutes.js';

/** These show how much a series gains from one sample to the next. */
const MINUTES_BEFORE = 10;
/** A replica may write several samples in a row. */
const SAMPLES_AFTER_FALL = 4;
/** A new process may get so many times the usual traffic. */
const BUSIER = 1.5;

interface Fall {
  place: Place;
  /** Those of the samples after it that no restart explains. */
  times: number[];
}

/** The places in which most falls are no restarts. */
export async function readResets(minutes: Minutes, metric: Metric, selector: string): Promise<Fault[]> {
  const range = `${selector}[${minutes.last + 1 - minutes.first + MINUTES_BEFORE}m]`;
  // The samples themselves are dear, and mostly no count has fallen at all.
  if ((await minutes.atEnd(`sum(resets(${range})) > 0`)).length === 0) return [];
  const falls: Fall[] = [];
  await minutes.samples(range, (series) => {
    const counts = series.values ?? series.histograms?.map(([time, { count }]) => [time, count] as const) ?? [];
    const samples = counts.map(([time, count]) => ({ time, count: Number(count) }));
    for (const times of fallsIn(samples)) falls.push({ place: metric.placeOf(series), times });
  });
  return groupsOf(falls, ({ place }) => place.service)
    .filter((all) => sumBy(all, ({ times }) => Math.sign(times.length)) > all.length / 2)
    .flatMap((all) => {
      const faulty = new Set(all.flatMap(({ times }) => times.map((time) => minutes.minuteAt(time))));
      return [...faulty].map((minute): Fault => ({ place: all[0].place, minute, fault: 'resets' }));
    })
    .filter(({ minute }) => minute >= minutes.first);
}

function fallsIn(samples: { time: number; count: number }[]): number[][] {
  const usualGainOver = (steps: number): number => {
    const gains = samples.slice(steps).map(({ count }, index) => count - (samples[index]?.count ?? 0));
    const sorted = gains.filter((gain) => gain > 0).sort((a, b) => a - b);
    return sorted[(sorted.length - 1) >> 1] ?? Infinity;
  };
  // Where two replicas take turns, every other sample is of the same one.
  const gain = Math.min(usualGainOver(1), usualGainOver(2));
  const mostAfter = (steps: number): number => BUSIER * steps * gain + 2 * Math.sqrt(steps * gain) + 1;
  return samples.flatMap((before, index) => {
    const after = samples.slice(index + 1, index + 1 + SAMPLES_AFTER_FALL);
    if (!after[0] || after[0].count >= before.count) return [];
    const unexplained = after.filter(({ count }, steps) => count > before.count / 2 && count > mostAfter(steps + 1));
    return [unexplained.map(({ time }) => time)];
  });
}
