// How a flag's requests were split over time. Users come in bursts, so a share varies far more than independent draws
// would. This assumes only that one minute's bursts are unrelated to the next one's.
import { maxBy, median, sumBy } from 'es-toolkit';
import { groupsOf, highest } from '../lists.js';
import { type Cohort, requestsOf, type Rows, servedIn } from '../types.js';
import { MAX_GAP_MINUTES, MEDIAN_SQUARE, MIN_MINUTES, MISSED_REQUESTS, SHARE_CHANGE } from './constants.js';
import { byMinute } from './strata.js';

/** Minutes in which a variant had about one share. */
export interface Stretch {
  first: number;
  last: number;
  own: number;
  all: number;
  /** Of `own`, as far as the cohorts show it. */
  variance: number;
}

export const shareIn = ({ own, all }: Stretch): number => own / all;

/** The latest first. A gap in the data ends a stretch too. */
export function stretchesOf(rows: Rows, variant: string, maxGap = MAX_GAP_MINUTES): Stretch[] {
  const residuals = new Map(byMinute(residualsOf(rows.cohorts, variant)).map((all) => [all[0].minute, all]));
  const minutes = byMinute(servedIn(rows)).map((all) => ({
    first: all[0].minute,
    last: all[0].minute,
    own: sumBy(all, (row) => (row.variant === variant ? row.requests : 0)),
    all: sumBy(all, ({ requests }) => requests),
    variance: sumBy(residuals.get(all[0].minute) ?? [], ({ residual }) => residual ** 2),
  }));
  // The median passes over the jumps that are real steps. The zero keeps one jump from explaining itself.
  const jumps = minutes.slice(1).map((minute, index) => errorsBetween(minute, minutes[index] ?? minute, 1, 0) ** 2);
  const overdispersion = Math.max(1, median([0, 0, ...jumps]) / MEDIAN_SQUARE);

  /** Binary segmentation: cut where the two sides differ most surely, and then look at each side. */
  function segment(run: Stretch[]): Stretch[] {
    const cuts = run.slice(1).map((next, index) => {
      const [before, after] = [joined(run.slice(0, index + 1)), joined(run.slice(index + 1))];
      const isLarge = Math.abs(shareIn(after) - shareIn(before)) > SHARE_CHANGE.part * shareIn(joined([before, after]));
      const errors = isLarge ? errorsBetween(before, after, overdispersion) : 0;
      return { at: index + 1, errors: next.first - before.last > maxGap ? Infinity : errors };
    });
    const cut = maxBy(cuts, ({ errors }) => errors);
    if (!cut || cut.errors <= SHARE_CHANGE.errors) return [joined(run)];
    return [...segment(run.slice(cut.at)), ...segment(run.slice(0, cut.at))];
  }
  return minutes.length > 0 ? segment(minutes) : [];
}

function joined(run: Stretch[]): Stretch {
  const total = (name: keyof Stretch): number => sumBy(run, (stretch) => stretch[name]);
  const [first = 0, last = 0] = [run[0]?.first, run.at(-1)?.last];
  return { first, last, own: total('own'), all: total('all'), variance: total('variance') };
}

/** How many standard errors two shares are apart. */
function errorsBetween(a: Stretch, b: Stretch, overdispersion: number, weightOfCohorts = 1): number {
  const share = shareIn(joined([a, b]));
  const varianceOf = ({ all, variance }: Stretch): number =>
    Math.max(overdispersion * share * (1 - share) * all, weightOfCohorts * variance) / all ** 2;
  return Math.abs(shareIn(a) - shareIn(b)) / Math.sqrt(varianceOf(a) + varianceOf(b)) || 0;
}

/** The variant's requests in each cohort and minute, less the means of that minute and that cohort: who happened to call. */
export function residualsOf(rows: Cohort[], variant: string): { minute: number; cohort: string; residual: number }[] {
  const cells = byMinute(rows)
    .filter((minute) => groupsOf(minute, (row) => row.variant === variant).length === 2)
    .flatMap((minute) => groupsOf(minute, ({ cohort }) => cohort))
    .map((sides) => ({
      minute: sides[0].minute,
      cohort: sides[0].cohort,
      requests: sumBy(sides, requestsOf),
      residual: sumBy(sides, (row) => (row.variant === variant ? requestsOf(row) : 0)),
    }));
  for (const group of [...byMinute(cells), ...groupsOf(cells, ({ cohort }) => cohort)]) {
    const share = sumBy(group, ({ residual }) => residual) / sumBy(group, ({ requests }) => requests);
    for (const cell of group) cell.residual -= share * cell.requests;
  }
  return cells;
}

/** The last minute in which a variant was served, if it has surely had no share since. */
export function goneAfter(rows: Rows, variant: string): number | undefined {
  const served = servedIn(rows);
  const last = highest(served, (row) => (row.variant === variant ? row.minute : -Infinity));
  const before = served.filter(({ minute }) => minute <= last && minute > last - MIN_MINUTES);
  const share =
    sumBy(before, (row) => (row.variant === variant ? row.requests : 0)) / sumBy(before, (row) => row.requests);
  const since = sumBy(served, ({ minute, requests }) => (minute > last ? requests : 0));
  return before.length > 0 && share * since >= MISSED_REQUESTS ? last : undefined;
}
