// How a flag's requests were split over time. Users come in bursts, so a share varies far more than independent draws
// would. This assumes only that one minute's bursts are unrelated to the next one's.
import { maxBy, median, sumBy } from 'es-toolkit';
import { groupsOf, highest } from '../lists.js';
import { type Cohort, type Rows, servedIn } from '../types.js';
import { MAX_GAP_MINUTES, MIN_MINUTES, MISSED_REQUESTS } from './constants.js';
import { byMinute, since } from './strata.js';

/** A share has changed if it has moved by this part of itself, and by so many standard errors. */
const CHANGE = { part: 0.15, z: 3.5 };
/** A share has risen if its odds have grown so many times, as from 50% to 60%. Chosen users come and go by less. */
const RISE_ODDS = 1.4;
/** The median of a standard normal variable's square. */
const MEDIAN_SQUARE = 0.455;

/** Minutes in which a variant had about one share. */
export interface Stretch {
  first: number;
  last: number;
  own: number;
  all: number;
  /** Of `own`, as far as the cohorts show it. */
  variance: number;
}

/** A change of the share. The last minute before it and the first one after it have some requests of both shares. */
export interface Step {
  from: Stretch;
  to: Stretch;
}

export const shareIn = ({ own, all }: Stretch): number => own / all;

/** The earliest first. A gap in the data ends a stretch too. */
export function stretchesOf(rows: Rows, variant: string, maxGap = MAX_GAP_MINUTES): Stretch[] {
  const variances = variancesOf(rows.cohorts, variant);
  const minutes = byMinute(servedIn(rows)).map((all) => ({
    first: all[0].minute,
    last: all[0].minute,
    own: sumBy(all, (row) => (row.variant === variant ? row.requests : 0)),
    all: sumBy(all, ({ requests }) => requests),
    variance: variances.get(all[0].minute) ?? 0,
  }));
  // The median passes over the jumps that are real steps. The zeros keep one jump from explaining itself.
  const jumps = minutes.slice(1).map((minute, index) => zBetween(minute, minutes[index] ?? minute, 1, 0) ** 2);
  const overdispersion = Math.max(1, median([0, 0, ...jumps]) / MEDIAN_SQUARE);

  /** Binary segmentation: cut where the two sides differ most surely, and then look at each side. */
  function segment(run: Stretch[]): Stretch[] {
    const cuts = run.slice(1).map((next, index) => {
      const before = run.slice(0, index + 1).reduce(joined);
      const after = run.slice(index + 1).reduce(joined);
      const isLarge = Math.abs(shareIn(after) - shareIn(before)) > CHANGE.part * shareIn(joined(before, after));
      const z = isLarge ? zBetween(before, after, overdispersion) : 0;
      return { at: index + 1, z: next.first - before.last > maxGap ? Infinity : z };
    });
    const cut = maxBy(cuts, ({ z }) => z);
    return cut && cut.z > CHANGE.z
      ? [...segment(run.slice(0, cut.at)), ...segment(run.slice(cut.at))]
      : [run.reduce(joined)];
  }
  return minutes.length > 0 ? segment(minutes) : [];
}

function joined(a: Stretch, b: Stretch): Stretch {
  return { first: a.first, last: b.last, own: a.own + b.own, all: a.all + b.all, variance: a.variance + b.variance };
}

/** How many standard errors two shares are apart. */
function zBetween(a: Stretch, b: Stretch, overdispersion: number, weightOfCohorts = 1): number {
  const share = shareIn(joined(a, b));
  const varianceOf = ({ all, variance }: Stretch): number =>
    Math.max(overdispersion * share * (1 - share) * all, weightOfCohorts * variance) / all ** 2;
  return Math.abs(shareIn(a) - shareIn(b)) / Math.sqrt(varianceOf(a) + varianceOf(b)) || 0;
}

/** By minute, the squares of the variant's requests in each cohort, less the means of that minute and that cohort. */
function variancesOf(rows: Cohort[], variant: string): Map<number, number> {
  const cells = byMinute(rows)
    .filter((minute) => groupsOf(minute, (row) => row.variant === variant).length === 2)
    .flatMap((minute) => groupsOf(minute, ({ cohort }) => cohort))
    .map((sides) => ({
      minute: sides[0].minute,
      cohort: sides[0].cohort,
      requests: sumBy(sides, (row) => row.requests),
      residual: sumBy(sides, (row) => (row.variant === variant ? row.requests : 0)),
    }));
  for (const group of [...byMinute(cells), ...groupsOf(cells, ({ cohort }) => cohort)]) {
    const share = sumBy(group, ({ residual }) => residual) / sumBy(group, ({ requests }) => requests);
    for (const cell of group) cell.residual -= share * cell.requests;
  }
  return new Map(byMinute(cells).map((all) => [all[0].minute, sumBy(all, ({ residual }) => residual ** 2)]));
}

export function stepsOf(all: Stretch[]): Step[] {
  // One minute, or one block, between two others has the step in it.
  const stretches = all.filter(({ first, last }, index) => first < last || index === 0 || index === all.length - 1);
  return stretches.slice(1).map((to, index) => ({ from: stretches[index] ?? to, to }));
}

export function isRise({ from, to }: Step): boolean {
  return to.own / (to.all - to.own) > (RISE_ODDS * from.own) / (from.all - from.own);
}

/** The last minute in which a variant was served, if it has surely had no share since. */
export function goneAfter(rows: Rows, variant: string): number | undefined {
  const served = servedIn(rows);
  const last = highest(served, (row) => (row.variant === variant ? row.minute : -Infinity));
  const before = served.filter(({ minute }) => minute <= last && minute > last - MIN_MINUTES);
  const share =
    sumBy(before, (row) => (row.variant === variant ? row.requests : 0)) / sumBy(before, (row) => row.requests);
  return share * sumBy(since(last, served), (row) => row.requests) >= MISSED_REQUESTS ? last : undefined;
}
