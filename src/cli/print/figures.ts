import { sum, sumBy, uniq } from 'es-toolkit';
import { type Counts, isVariant, type Row, type Sides, type Traffic } from '../types.js';
import { isBefore } from '../verdict/before.js';
import { byMinute, onRoute } from '../verdict/strata.js';
import { quantile } from '../verdict/times.js';

/** A figure is `null` where it is not known. Times are those of the successes. */
export interface Figures {
  variant: string;
  requests: number;
  failed: number;
  open: number | null;
  meanSeconds: number | null;
  /** The bounds of the bucket that holds the p95. Past the last bound, both are that. */
  p95FromSeconds: number | null;
  p95Seconds: number | null;
  /** The total of each amount, on all routes. */
  amounts: Record<string, number>;
}

/** Which requests a table counts. With a `step`, those from before it take the baseline's place. */
export interface Span {
  first: number;
  last: number;
  route?: string;
  step?: number;
}

export interface Point {
  minute: number;
  share: number;
  failed: number;
  meanSeconds: number | null;
}

function totalsOf(rows: Counts[]): Pick<Figures, 'requests' | 'failed' | 'meanSeconds'> {
  const requests = sumBy(rows, (row) => row.requests);
  const failed = sumBy(rows, (row) => row.failed);
  const meanSeconds = requests > failed ? sumBy(rows, (row) => row.successSeconds) / (requests - failed) : null;
  return { requests, failed, meanSeconds };
}

/** The baseline, the variant, and any label that stands in for a variant. */
export function figuresOf(
  traffic: Traffic,
  { variant, baseline = variant }: Pick<Sides, 'variant'> & Partial<Sides>,
  span: Span,
): Figures[] {
  const { first, last, route, step } = span;
  function labelOf(row: Row): string | undefined {
    if (step !== undefined && isBefore(step, row.minute)) return baseline;
    if (row.minute < first || row.minute > last) return undefined;
    return step === undefined ? row.variant : variant;
  }
  const ended = onRoute(route, traffic.ended);
  // Neither the open requests nor the buckets have a route.
  const open = route === undefined ? traffic.open.filter(({ minute }) => minute === last) : [];
  const times = route === undefined ? traffic.times : [];
  const names = uniq(traffic.amounts.map(({ name }) => name)).sort();
  const labels = uniq([...ended, ...open].flatMap((row) => labelOf(row) ?? []));
  const sides = uniq([baseline, variant]).filter((name) => labels.includes(name));
  return uniq([...sides, ...labels.filter((label) => !isVariant(label))]).map((label) => {
    const own = <Some extends Row>(rows: Some[]): Some[] => rows.filter((row) => labelOf(row) === label);
    const { requests, failed, meanSeconds } = totalsOf(own(ended));
    const p95 = quantile(
      0.95,
      own(times).flatMap(({ buckets }) => buckets),
    );
    const isKnown = open.length > 0 && (step === undefined || label === variant);
    return {
      variant: label,
      requests,
      failed,
      open: isKnown ? sumBy(own(open), (row) => row.count) : null,
      meanSeconds,
      p95FromSeconds: p95?.from ?? null,
      p95Seconds: p95 ? (p95.to === Infinity ? p95.from : p95.to) : null,
      amounts: Object.fromEntries(
        names.map((name) => [
          name,
          sumBy(own(traffic.amounts), (row) => (row.name === name ? sum([...row.byCohort.values()]) : 0)),
        ]),
      ),
    };
  });
}

/** One variant's figures in each minute. Where it has no requests, only its share is known. */
export function pointsOf({ ended }: Traffic, variant: string | undefined): Point[] {
  return byMinute(ended).map((all) => {
    const { requests, failed, meanSeconds } = totalsOf(all.filter((row) => row.variant === variant));
    return {
      minute: all[0].minute,
      share: requests / totalsOf(all).requests,
      failed: failed / Math.max(1, requests),
      meanSeconds,
    };
  });
}
