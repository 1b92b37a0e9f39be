import { sumBy, uniq } from 'es-toolkit';
import { type Ended, failedOf, inWindow, isVariant, only, type Row } from '../types.js';
import { byMinute } from '../verdict/strata.js';
import { isBefore } from '../verdict/switch.js';
import { quantile } from '../verdict/times.js';
import type { Result } from '../verdict/verdict.js';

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
}

export interface Point {
  minute: number;
  share: number;
  failed: number;
  meanSeconds: number | null;
}

function totalsOf(rows: Ended[]): Pick<Figures, 'requests' | 'failed' | 'meanSeconds'> {
  const [requests, failed] = [sumBy(rows, (row) => row.requests), sumBy(rows, failedOf)];
  return {
    requests,
    failed,
    meanSeconds: requests > failed ? sumBy(rows, (row) => row.successSeconds) / (requests - failed) : null,
  };
}

/** The baseline, the variant, and any label that stands in for a variant. After a switch, the two are before and since. */
export function figuresOf({ question, services, traffic, switchMinute }: Result): Figures[] {
  const { variant, baseline = variant } = question;
  const all = switchMinute === undefined ? inWindow(traffic) : traffic;
  const { ended, open } = only(all, ({ place }) => services.includes(place.service));
  function labelOf(row: Row): string | undefined {
    if (switchMinute === undefined) return row.variant;
    if (row.minute > switchMinute) return variant;
    return isBefore(switchMinute, row.minute) ? baseline : undefined;
  }
  const openNow = open.filter(({ minute }) => minute === traffic.last);
  const labels = uniq([...ended, ...openNow].flatMap((row) => labelOf(row) ?? []));
  const sides = uniq([baseline, variant]).filter((name) => labels.includes(name));
  return uniq([...sides, ...labels.filter((label) => !isVariant(label))]).map((label) => {
    const own = ended.filter((row) => labelOf(row) === label);
    const { requests, failed, meanSeconds } = totalsOf(own);
    const p95 = quantile(
      0.95,
      own.flatMap(({ buckets }) => buckets),
    );
    const isKnown = openNow.length > 0 && (switchMinute === undefined || label === variant);
    return {
      variant: label,
      requests,
      failed,
      open: isKnown ? sumBy(openNow, (row) => (labelOf(row) === label ? row.count : 0)) : null,
      meanSeconds,
      p95FromSeconds: p95?.from ?? null,
      p95Seconds: p95 ? (p95.to === Infinity ? p95.from : p95.to) : null,
    };
  });
}

/** One variant's figures in each minute. Where it has no requests, only its share is known. */
export function pointsOf({ services, traffic, switchMinute }: Result, variant: string | undefined): Point[] {
  const rows = (switchMinute === undefined ? inWindow(traffic) : traffic).ended;
  return byMinute(rows.filter(({ place }) => services.includes(place.service))).map((all) => {
    const { requests, failed, meanSeconds } = totalsOf(all.filter((row) => row.variant === variant));
    return {
      minute: all[0].minute,
      share: requests / totalsOf(all).requests,
      failed: failed / Math.max(1, requests),
      meanSeconds,
    };
  });
}
