// A variant that is surely worse is blamed only for what has changed. Many flags go to chosen users, whose requests differ
// with or without the flag. So this looks at the last day of one service, whose earlier minutes come in blocks.
import { maxBy, memoize } from 'es-toolkit';
import { lowest } from '../lists.js';
import { ofVariants, only, type Question, servedIn, type Traffic, withoutRoutes } from '../types.js';
import {
  BEFORE_MINUTES,
  GAP_GROWTH,
  LATEST_MINUTES,
  RISE_ODDS,
  SURE_ERRORS,
  USERS_PART,
  WORST_MINUTES,
} from '../verdict/constants.js';
import { type Estimate, estimate } from '../verdict/estimate.js';
import { amongTests, errorsBetween, overdispersionOf } from '../verdict/interval.js';
import { exceeds, type Measure, TIME } from '../verdict/measures.js';
import { shareIn, type Stretch, stretchesOf } from '../verdict/shares.js';
import { compareSides } from '../verdict/side-by-side.js';
import { isIn } from '../verdict/slices.js';
import { addedIn, byMinute, hasBothSides, mergeSide, type Pair, pool, withoutWorstMinutes } from '../verdict/strata.js';
import { compareInTime } from '../verdict/switch.js';

export interface Cause {
  /**
   * Set if the gap is not the variant's doing: it has `always` been there, or its `users` had it before the variant.
   * With `likely`, they surely had some of it, and more data will tell how much.
   */
  excuse?: 'always' | 'users' | 'likely';
  /** The last minute before the harm, if that is known. */
  after?: number;
}

type Sides = Question & { baseline: string };

/**
 * Gives the cause of each gap in one service.
 * @param isRollout whoever asks has said that the variant is new
 */
export function causesIn(day: Traffic, sides: Sides, isRollout: boolean): (gap: Estimate) => Cause {
  const rises = risesIn(ofVariants(day, sides.variant, sides.baseline), sides.variant);
  function causeOf(gap: Estimate): Cause {
    const grewAfter = growthOf(gap, sides, day);
    // A gap also grows when the variant is given to further users who differ.
    const causes = rises.filter(({ from, to }) => grewAfter === undefined || isBetween(grewAfter, from, to));
    const largest = maxBy(causes, ({ from, to }) => shareIn(to) - shareIn(from));
    if (!largest) return grewAfter === undefined ? causeOfSteadyGap(gap, sides, day, isRollout) : { after: grewAfter };
    const excuse = excuseByUsers(gap.measure, sides, day, largest);
    return excuse ? { excuse } : { after: grewAfter ?? lowest(rises, ({ from }) => from.last) };
  }
  return memoize(causeOf, { getCacheKey: ({ measure, slice }: Estimate) => `${measure.name} ${slice.route}` });
}

/** Whether the users who got the variant with a rise had the gap before. */
function excuseByUsers(measure: Measure, sides: Sides, day: Traffic, rise: Rise): Cause['excuse'] {
  const own = partOfGap(measure, sides, day, rise);
  // The tail is too coarse to tell by itself. Unless it surely grew, it goes with the time.
  const goesWithTime = measure.mayPass && measure !== TIME && own.low <= 0;
  const parts = goesWithTime ? [own, partOfGap(TIME, sides, day, rise)] : [own];
  if (parts.some(({ high }) => high < USERS_PART)) return 'users';
  return parts.some(({ added, high }) => added < USERS_PART && high < 1) ? 'likely' : undefined;
}

/** Neither the gap nor the variant's share has grown. */
function causeOfSteadyGap(gap: Estimate, sides: Sides, day: Traffic, isRollout: boolean): Cause {
  const startOf = (...variants: string[]): number =>
    lowest(servedIn(ofVariants(day, ...variants)), ({ minute }) => minute);
  const [start, splitAt] = [startOf(sides.variant, sides.baseline), startOf(sides.baseline)];
  // A flag that was split from its first minute has no past to excuse it. A block may part the first requests of its sides.
  const isNew = start > day.first && !servedIn(day).some(({ minute }) => minute > start && minute < splitAt);
  if (isRollout || (isNew && gap.measure.isNeverUsual)) return { after: isNew ? start - 1 : undefined };
  const alone = only(day, ({ minute }) => minute <= (start + splitAt) / 2 && minute < splitAt);
  return hasWorsened(gap, sides, alone) ? {} : { excuse: 'always' };
}

/** A variant that was served alone had no gap to grow. So this asks whether most of the gap is new to the variant itself. */
function hasWorsened({ measure, slice, added }: Estimate, sides: Sides, alone: Traffic): boolean {
  const strata = measure.strata(alone, () => 'variant', sides.tolerance).filter((one) => isIn(slice, one));
  const before = mergeSide(strata, 'variant');
  return before.count > 0 && mergeSide(slice.strata, 'variant').mean - before.mean > added / 2;
}

/** The change point after which the gap has been larger, if it still is. */
function growthOf({ measure, slice }: Estimate, sides: Sides, day: Traffic): number | undefined {
  const all = compareSides(day, sides.variant, sides.baseline, { ...sides, unit: 'request' }).strataOf(measure);
  const strata = all.filter((stratum) => hasBothSides(stratum) && (slice.route ?? stratum.route) === stratum.route);
  const minutes = byMinute(strata).map((own) => ({ minute: own[0].minute, ...pool(own) }));
  const cuts = minutes.slice(0, -1 - WORST_MINUTES).map(({ minute }, index) => {
    const before = pool(minutes.slice(0, index + 1));
    return { minute, before, errors: errorsBetween(measure, before, pool(minutes.slice(index + 1))) };
  });
  const cut = maxBy(cuts, ({ errors }) => errors);
  if (!cut) return undefined;

  const { before } = cut;
  function hasGrown({ variant, baseline }: Pair): boolean {
    // What slows or breaks both sides widens their gap in proportion.
    const inProportion = before.baseline.mean > 0 ? (before.variant.mean * baseline.mean) / before.baseline.mean : 0;
    const expected = Math.max(baseline.mean + addedIn(before), inProportion);
    return (
      variant.mean - expected > Math.max(measure.tolerated(sides.tolerance, expected), GAP_GROWTH * addedIn(before))
    );
  }
  const since = (after: number): typeof strata => strata.filter(({ minute }) => minute > after);
  const latest = since(Math.max(cut.minute, (minutes.at(-1)?.minute ?? 0) - LATEST_MINUTES.long));
  const isSure = cut.errors > amongTests(SURE_ERRORS, cuts.length) * Math.sqrt(overdispersionOf(measure, strata));
  const isReal = isSure || !exceeds(measure, before, sides.tolerance);
  return isReal && hasGrown(pool(withoutWorstMinutes(since(cut.minute)))) && hasGrown(pool(latest))
    ? cut.minute
    : undefined;
}

export interface Rise {
  from: Stretch;
  to: Stretch;
}

const isBetween = (minute: number, from: Stretch, to: Stretch): boolean =>
  minute >= from.last - WORST_MINUTES && minute <= to.first + WORST_MINUTES;

/** The steps by which a variant's share rose. Chosen users come and go with the time of day, but only slowly. */
export function risesIn(traffic: Traffic, variant: string): Rise[] {
  const all = stretchesOf(traffic, variant, Infinity).reverse();
  // One minute, or one block, between two others has the step in it.
  const stretches = all.filter(({ first, last }, index) => first < last || index === 0 || index === all.length - 1);
  const oddsOf = ({ own, all }: Stretch): number => own / (all - own);
  return stretches.slice(1).flatMap((to, index) => {
    const from = stretches[index] ?? to;
    return oddsOf(to) > RISE_ODDS * oddsOf(from) ? { from, to } : [];
  });
}

/** How much worse the flag's requests as a whole got with a rise, as a part of what the gap implies. */
function partOfGap(
  measure: Measure,
  sides: Sides,
  day: Traffic,
  { from, to }: Rise,
): Pick<Estimate, 'added' | 'low' | 'high'> {
  const isAfter = (minute: number): boolean =>
    minute > to.first && minute <= Math.min(to.last, to.first + BEFORE_MINUTES.most);
  const both = ofVariants(day, sides.variant, sides.baseline);
  const around = only(both, ({ minute }) => isAfter(minute) || (minute >= from.first && minute <= from.last));
  // The tail would allow for a tolerated slowdown, which is not shared out as the gap is.
  const tolerance = { ...sides.tolerance, slowdown: 0, slowdownSeconds: 0 };
  const inTime = compareInTime(withoutRoutes(around), from.last + WORST_MINUTES, tolerance);
  const strata = inTime.strataOf(measure).filter(hasBothSides);

  const after = only(around, ({ minute }) => isAfter(minute));
  const gap = lowest([after, withoutRoutes(after)], (rows) => {
    const comparison = compareSides(rows, sides.variant, sides.baseline, { tolerance, unit: 'request' });
    return addedIn(pool(comparison.strataOf(measure).filter(hasBothSides)));
  });
  const implied = (shareIn(to) - shareIn(from)) * gap;
  if (strata.length === 0 || !(implied > 0)) return { added: Infinity, low: -Infinity, high: Infinity };
  const { added, low, high } = estimate(inTime, measure, { kind: 'whole', strata });
  return { added: added / implied, low: low / implied, high: high / implied };
}
