// The measures `time` and `tail`. Both are of the successes, or a variant that fails fast would look quick.
import { sumBy } from 'es-toolkit';
import { groupsOf, highest } from '../lists.js';
import type { Bucket, Ended, Row, Rows, Tolerance } from '../types.js';
import { MOSTLY } from './constants.js';
import { byRoute, sampleOf, type SideOf, strataOf, type Stratum } from './strata.js';

/** Buckets are coarse, so times are taken to vary by at least 30% of their mean. With no buckets, by all of it. */
const SPREAD = { least: 0.3 ** 2, unknown: 1 };
/** The last bucket has no upper bound, and is taken to end at so many times its lower one. */
const LAST_BUCKET_TIMES = 3;
/** The tail begins at so many times this quantile of the baseline's times. */
const TAIL = { quantile: 0.95, times: 2 };

const successesOf = (row: Ended): number => row.requests - row.failed;
const secondsOf = (row: Ended): number => row.successSeconds;
const countOf = (buckets: readonly Bucket[]): number => sumBy(buckets, ({ count }) => count);

/** Where the baseline mostly fails, its successes are the easy requests, and a fix would look slow beside them. */
function comparable<Some extends Row & { route?: string }>(rows: Some[], ended: Ended[], sideOf: SideOf): Some[] {
  const hasRoutes = rows[0]?.route !== undefined;
  const idOf = ({ minute, route }: Row & { route?: string }): string => `${minute} ${hasRoutes && route}`;
  const failing = groupsOf(
    ended.filter((row) => sideOf(row) === 'baseline'),
    idOf,
  ).filter((all) => sumBy(all, ({ requests, failed }) => failed - MOSTLY * requests) > 0);
  const ids = new Set(failing.map(([row]) => idOf(row)));
  return ids.size > 0 ? rows.filter((row) => !ids.has(idOf(row))) : rows;
}

export function timeStrata({ ended, times }: Rows, sideOf: SideOf): Stratum[] {
  // A stratum has too few requests to tell how much they vary, and so may a side.
  const sides = groupsOf(times.filter(sideOf), sideOf);
  const spreadOfSide = (rows: Rows['times']): number => {
    const minutes = new Set(rows.map(({ minute }) => minute));
    const own = ended.filter((row) => minutes.has(row.minute) && sideOf(row) === sideOf(rows[0] ?? row));
    return spreadOf(
      rows.flatMap(({ buckets }) => buckets),
      own,
    );
  };
  const spread = sides.length > 0 ? Math.max(SPREAD.least, highest(sides, spreadOfSide)) : SPREAD.unknown;
  return strataOf(comparable(ended, ended, sideOf), sideOf, (row) =>
    sampleOf(successesOf(row), secondsOf(row), spread * (secondsOf(row) / successesOf(row)) ** 2),
  );
}

/** The variance of the times within a route, over the square of their mean. Buckets have no route, so this takes out how routes differ. */
function spreadOf(buckets: Bucket[], ended: Ended[]): number {
  const total = { seconds: 0, squares: 0 };
  for (const { range, count } of buckets) {
    const width = range.to === Infinity ? (LAST_BUCKET_TIMES - 1) * range.from : range.to - range.from;
    const middle = range.from + width / 2;
    total.seconds += count * middle;
    total.squares += count * (middle ** 2 + width ** 2 / 12);
  }
  const squaresOf = (rows: Ended[]): number => sumBy(rows, secondsOf) ** 2 / Math.max(1, sumBy(rows, successesOf));
  const ofRoutes = squaresOf(ended) > 0 ? sumBy(byRoute(ended), squaresOf) / squaresOf(ended) : 1;
  return total.seconds > 0 ? (total.squares * countOf(buckets)) / total.seconds ** 2 / ofRoutes - 1 : 0;
}

export function tailStrata(
  { ended, times }: Rows,
  sideOf: SideOf,
  { slowdown, slowdownSeconds }: Tolerance,
): Stratum[] {
  const rows = comparable(times, ended, sideOf);
  const [own = [], usual = []] = ['variant', 'baseline'].map((side) =>
    rows.flatMap((row) => (sideOf(row) === side ? row.buckets : [])),
  );
  const [median, p95] = [0.5, TAIL.quantile].map((share) => quantile(share, usual));
  if (median === undefined || p95 === undefined) return [];
  const slow = nearestBound(TAIL.times * p95.guess, [...usual, ...own]);
  const explained = Math.min(slow / (1 + slowdown), slow - slowdownSeconds);

  // Only a bucket's bounds are known. What the bucket below the tail has lost, a slight slowdown may have pushed across
  // its bound, unless the variant has as many more quick requests.
  const gainIn = (isIn: (range: Bucket['range']) => boolean): number => {
    const shareOf = (all: Bucket[]): number =>
      countOf(all.filter(({ range }) => isIn(range))) / Math.max(1, countOf(all));
    return shareOf(own) - shareOf(usual);
  };
  const pushed =
    -gainIn(({ to }) => to > explained && to <= slow) -
    Math.max(
      0,
      gainIn(({ to }) => to <= median.from),
    );
  return strataOf(rows, sideOf, (row) => {
    const count = countOf(row.buckets);
    const beyond = (seconds: number): number =>
      sumBy(row.buckets, (one) => one.count * shareBeyond(seconds, one.range));
    const excused = Math.min(count, Math.max(beyond(explained), beyond(slow) + pushed * count));
    return sampleOf(count, sideOf(row) === 'baseline' ? excused : beyond(slow));
  });
}

/** In a tail, a bucket's requests thin out towards its upper bound. */
function shareBeyond(seconds: number, { from, to }: Bucket['range']): number {
  if (seconds <= from || to === Infinity) return 1;
  return (Math.max(0, to - seconds) / (to - from)) ** 2;
}

function nearestBound(seconds: number, buckets: Bucket[]): number {
  const range = buckets.find(({ range }) => range.from < seconds && seconds < range.to)?.range;
  if (!range) return seconds;
  return seconds ** 2 < range.from * range.to ? range.from : range.to;
}

/** The bucket that holds a quantile, and a guess at that. Long times thin out about as a power of the time does. */
export function quantile(share: number, buckets: Bucket[]): (Bucket['range'] & { guess: number }) | undefined {
  let longer = countOf(buckets);
  const wanted = (1 - share) * longer;
  for (const group of groupsOf(buckets, ({ range }) => range.to).sort((a, b) => a[0].range.to - b[0].range.to)) {
    const { from, to } = group[0].range;
    const fromHere = longer;
    longer -= countOf(group);
    if (longer > wanted || fromHere === longer) continue;
    const depth = Math.min(1, Math.log(fromHere / wanted) / Math.log(fromHere / Math.max(longer, 0.5)));
    return { from, to, guess: to === Infinity ? from : from === 0 ? to * depth : from * (to / from) ** depth };
  }
  return undefined;
}
