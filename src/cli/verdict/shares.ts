// How a flag's requests were split over time.
import { sumBy } from 'es-toolkit';
import { highest } from '../lists.js';
import { byMinute } from './strata.js';
import { MAX_GAP_MINUTES, MISSED_REQUESTS, SHARE_CHANGE } from './constants.js';

interface Served {
  variant: string;
  minute: number;
  requests: number;
}

/** Minutes in which a variant had about one share. */
export interface Stretch {
  first: number;
  last: number;
  own: number;
  all: number;
}

export const shareIn = ({ own, all }: Stretch): number => own / all;

/** The latest first. A gap in the data ends a stretch too. */
export function stretchesOf(served: Served[], variant: string): Stretch[] {
  const stretches: Stretch[] = [];
  for (const rows of byMinute(served).reverse()) {
    const { minute } = rows[0];
    const own = sumBy(rows, (row) => (row.variant === variant ? row.requests : 0));
    const one = { first: minute, last: minute, own, all: sumBy(rows, ({ requests }) => requests) };
    const later = stretches.at(-1);
    if (!later || differ(later, one) || later.first - minute > MAX_GAP_MINUTES) stretches.push(one);
    else Object.assign(later, { first: minute, own: later.own + own, all: later.all + one.all });
  }
  return stretches;
}

export function differ(a: Stretch, b: Stretch): boolean {
  const share = (a.own + b.own) / (a.all + b.all);
  const chance = Math.sqrt(share * (1 - share) * (1 / a.all + 1 / b.all));
  return Math.abs(shareIn(a) - shareIn(b)) > Math.max(SHARE_CHANGE.part * share, SHARE_CHANGE.errors * chance);
}

/** The last minute in which a variant was served, if it has surely had no share since. */
export function goneAfter(served: Served[], variant: string): number | undefined {
  const own = served.filter((row) => row.variant === variant);
  const last = highest(own, ({ minute }) => minute);
  const [stretch] = stretchesOf(
    served.filter(({ minute }) => minute <= last),
    variant,
  ).filter(({ first }) => first < last);
  const since = sumBy(served, ({ minute, requests }) => (minute > last ? requests : 0));
  return stretch && shareIn(stretch) * since >= MISSED_REQUESTS ? last : undefined;
}
