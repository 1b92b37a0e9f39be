// The measures `time` and `tail`. Both are of the successes, or a variant that fails fast would look quick.
// This assumes that the same kinds of request succeed on both sides, and leaves out the strata where they plainly do not.
import { sumBy } from 'es-toolkit';
import { groupsOf, highest } from '../lists.js';
import { type Bucket, type Ended, failedOf, type Open, type Rows, type Tolerance } from '../types.js';
import {
  byMinute,
  byRoute,
  byService,
  type Stratum,
  strataOf,
  NO_REQUESTS,
  type Sample,
  sampleOf,
  type SideOf,
} from './strata.js';
import { DRAINING, LAST_BUCKET_TIMES, MIN_TIME_SPREAD, MOSTLY, TAIL } from './constants.js';

const successesOf = (row: Ended): number => row.requests - failedOf(row);

const countOf = (buckets: readonly Bucket[]): number => sumBy(buckets, ({ count }) => count);

/** Without the strata in which the requests that succeed are not the usual ones. */
function comparable({ ended, open }: Rows, sideOf: SideOf): Ended[] {
  // Where the baseline mostly fails, its successes are the easy requests, and a fix would look slow beside them.
  const mostlyFails = (rows: Ended[]): boolean =>
    sumBy(rows, failedOf) > MOSTLY * sumBy(rows, ({ requests }) => requests);
  // Where a side's requests from an earlier share are draining, those that end are the long ones.
  const isDraining = (rows: (Ended | Open)[]): boolean =>
    sumBy(rows, (row) => ('growth' in row ? row.growth : DRAINING * row.requests)) < 0;
  return byService<Ended | Open>([...ended, ...open].filter(sideOf))
    .flatMap(byMinute)
    .filter((rows) => !groupsOf(rows, sideOf).some((side) => sideOf(side[0]) !== 'unknown' && isDraining(side)))
    .flatMap((rows) => byRoute(rows.filter((row) => 'requests' in row)))
    .filter((rows) => !mostlyFails(rows.filter((row) => sideOf(row) === 'baseline')))
    .flat();
}

export function timeStrata(rows: Rows, sideOf: SideOf): Stratum[] {
  return strataOf(comparable(rows, sideOf), sideOf, (route) => {
    // A stratum has too few requests to tell how much they vary, and so may a side.
    const spread = Math.max(MIN_TIME_SPREAD ** 2, highest(groupsOf(route, sideOf), relativeVarianceOf));
    return (row) =>
      sampleOf(successesOf(row), row.successSeconds, spread * (row.successSeconds / successesOf(row)) ** 2);
  });
}

/** The variance of the times, as far as the buckets tell, over the square of their mean. */
function relativeVarianceOf(rows: Ended[]): number {
  const total = { count: 0, seconds: 0, squares: 0 };
  for (const { range, count } of rows.flatMap(({ buckets }) => buckets)) {
    // The last bucket has no upper bound.
    const width = range.to === Infinity ? (LAST_BUCKET_TIMES - 1) * range.from : range.to - range.from;
    const middle = range.from + width / 2;
    total.count += count;
    total.seconds += count * middle;
    total.squares += count * (middle ** 2 + width ** 2 / 12);
  }
  return total.seconds > 0 ? (total.squares * total.count) / total.seconds ** 2 - 1 : 0;
}

export function tailStrata(rows: Rows, sideOf: SideOf, { slowdown, slowdownSeconds }: Tolerance): Stratum[] {
  return strataOf(comparable(rows, sideOf), sideOf, (route) => {
    const usual = route.flatMap((row) => (sideOf(row) === 'baseline' ? row.buckets : []));
    const [median, p95] = [0.5, TAIL.quantile].map((share) => quantile(share, usual));
    if (median === undefined || p95 === undefined) return () => NO_REQUESTS;
    const slow = nearestBound(TAIL.times * p95.guess, route);
    const explained = Math.min(slow / (1 + slowdown), slow - slowdownSeconds);

    // Only a bucket's bounds are known. So all of the baseline's bucket below the tail may be what the tolerated slowdown
    // pushes into it. That bias shrinks as far as the variant has more quick requests, which no slowdown would give it.
    return (row): Sample => {
      const { buckets } = row;
      const from = sideOf(row) === 'baseline' ? explained : slow;
      const likely = sumBy(buckets, ({ range, count }) => count * shareBeyond(from, range));
      const atMost = countOf(buckets.filter(({ range }) => range.to > from));
      const quick = countOf(buckets.filter(({ range }) => range.to <= median.from));
      return sampleOf(countOf(buckets), likely, 0, atMost - likely + quick);
    };
  });
}

/** In a tail, a bucket's requests thin out towards its upper bound. */
function shareBeyond(seconds: number, { from, to }: Bucket['range']): number {
  if (seconds <= from || to === Infinity) return 1;
  return (Math.max(0, to - seconds) / (to - from)) ** 2;
}

function nearestBound(seconds: number, rows: Ended[]): number {
  const holdsIt = ({ range }: Bucket): boolean => range.from < seconds && seconds < range.to;
  const range = rows.find(({ buckets }) => buckets.some(holdsIt))?.buckets.find(holdsIt)?.range;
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
