// A variant is blamed only for what has changed. Many flags go to chosen users, whose requests differ with or without the
// flag. So this looks at the last day of one service.
import { maxBy, memoize, sumBy } from 'es-toolkit';
import { lowest } from '../lists.js';
import { type Day, ofVariants, only, servedIn, type Sides } from '../types.js';
import { compareInTime } from '../verdict/before.js';
import { BEFORE_MINUTES, LATEST_MINUTES, SURE_Z, WORST_MINUTES } from '../verdict/constants.js';
import type { Excuse } from '../verdict/findings.js';
import { type Gap, gapOf } from '../verdict/gaps.js';
import { amongTests, overdispersionOf, zBetween } from '../verdict/interval.js';
import type { Measure } from '../verdict/measures.js';
import { isRise, shareIn, type Step, stepsOf, stretchesOf } from '../verdict/shares.js';
import { compareSides } from '../verdict/sides.js';
import { addedIn, addedOver, byMinute, mergeSide, onRoute, pool, since, upTo } from '../verdict/strata.js';
import { type Pair, type Stratum, weightOf, withoutWorstMinutes } from '../verdict/strata.js';

/** A gap has grown if it is larger by this share of itself, and by the tolerance. */
const GAP_GROWTH = 0.5;

export interface Cause {
  excuse?: Excuse;
  /** The last minute before the harm, if that is known. */
  after?: number;
}

/**
 * Gives the cause of each gap in one service.
 * @param isRollout whoever asks has said that the variant is new
 */
export function causesIn(day: Day, sides: Sides, isRollout: boolean): (gap: Gap) => Cause {
  const { variant, baseline, tolerance } = sides;
  const both = ofVariants(day, variant, baseline);
  const rises = stepsOf(stretchesOf(both, variant, Infinity)).filter(isRise);
  const { strataOf } = compareSides(both, { ...sides, unit: 'request' });
  const startOf = (name: string): number => lowest(servedIn(ofVariants(both, name)), ({ minute }) => minute);
  const [ownStart, otherStart] = [startOf(variant), startOf(baseline)];
  const start = Math.min(ownStart, otherStart);
  // A block may part the first requests of the two sides.
  const isSplitFromBirth =
    start > day.first &&
    !servedIn(both).some(({ minute }) => minute > start && minute < Math.max(ownStart, otherStart));

  /** What slows or breaks both sides widens their gap in proportion. */
  function isLarger(measure: Measure, now: Pair, usual: Pair): boolean {
    const inProportion = usual.baseline.mean === 0 ? 0 : (addedIn(usual) * now.baseline.mean) / usual.baseline.mean;
    const expected = Math.max(addedIn(usual), inProportion);
    return (
      addedIn(now) - expected >
      Math.max(measure.tolerated(tolerance, now.baseline.mean + expected), GAP_GROWTH * expected)
    );
  }

  /** The change point after which the gap has been larger, if it still is. */
  function growthOf(measure: Measure, strata: Stratum[]): number | undefined {
    const cut = changePointOf(strata);
    if (cut === undefined) return undefined;
    const usual = pool(upTo(cut, strata));
    const after = since(cut, strata);
    const isSure =
      zBetween(measure, usual, pool(after)) >
      amongTests(SURE_Z, byMinute(strata).length) * Math.sqrt(overdispersionOf(measure, strata));
    const latest = byMinute(after).slice(-LATEST_MINUTES.long).flat();
    return isSure && [withoutWorstMinutes(after), latest].every((some) => isLarger(measure, pool(some), usual))
      ? cut
      : undefined;
  }

  /** The gap that came with a rise, if the flag's requests as a whole stayed level where it implies that they get worse. */
  const gapOfUsers = memoize(
    ([measure, { from, to }]: [Measure, Step]): Pair | undefined => {
      const isEarly = ({ minute }: { minute: number }): boolean =>
        minute <= Math.min(to.last, to.first + BEFORE_MINUTES.most);
      // The tail would allow for a tolerated slowdown, which is not shared out as the gap is.
      const exact = { ...sides, tolerance: { ...tolerance, slowdown: 0, slowdownSeconds: 0 } };
      const inTime = compareInTime(only(both, isEarly), from.last + 1, exact);
      const [between = [], whole = []] = [strataOf(measure), inTime.strataOf(measure)].map((all) =>
        since(to.first, all).filter(isEarly),
      );
      if (between.length === 0) return undefined;
      const implied = (shareIn(to) - shareIn(from)) * addedOver(between);
      const change = whole.length > 0 ? gapOf(inTime, { measure, strata: whole }) : undefined;
      // A whole that got better shows nothing: something else has changed too.
      const isLevel = change && Math.abs(change.added) < implied / 2 && change.sign.high < implied;
      // Buckets are coarse, and a flag has none before it is split.
      const isLevelLikeOther =
        measure.goesWith && !(change && change.sign.low > 0) && gapOfUsers([measure.goesWith, { from, to }]);
      return isLevel || isLevelLikeOther ? pool(between) : undefined;
    },
    { getCacheKey: ([measure, { from }]) => `${from.last} ${measure.limit?.change} ${measure.name}` },
  ) as (key: [Measure, Step]) => Pair | undefined;

  /** A variant that was served alone had no gap to grow. So this asks whether most of the gap is new to the variant itself. */
  const aloneOf = memoize((measure: Measure) =>
    measure.strata(
      only(both, ({ minute }) => minute <= (start + otherStart) / 2 && minute < otherStart),
      () => 'variant',
      tolerance,
    ),
  );
  function hasWorsened({ measure, route, strata, added }: Gap): boolean {
    const before = mergeSide(onRoute(route, aloneOf(measure)), 'variant');
    return before.count > 0 && mergeSide(strata, 'variant').mean - before.mean > added / 2;
  }

  function causeOf(gap: Gap): Cause {
    const { measure, route } = gap;
    const grewAfter = growthOf(measure, onRoute(route, strataOf(measure)));
    // A gap also grows when the variant is given to further users who differ.
    const isAt = ({ from, to }: Step): boolean =>
      grewAfter === undefined || (grewAfter >= from.last - WORST_MINUTES && grewAfter <= to.first + WORST_MINUTES);
    const rise = maxBy(rises.filter(isAt), ({ from, to }) => shareIn(to) - shareIn(from));
    const ofUsers = rise && !measure.isNeverUsual && gapOfUsers([measure, rise]);
    // A route can be surely worse than its users explain.
    const pair = pool(gap.strata);
    const atLeast = { ...pair, variant: { ...pair.variant, mean: gap.base + gap.sign.low } };
    if (ofUsers && !(route !== undefined && isLarger(measure, atLeast, ofUsers))) return { excuse: 'users' };
    if (rise || grewAfter !== undefined)
      return { after: Math.max(ownStart - 1, grewAfter ?? lowest(rises, ({ from }) => from.last)) };
    if (isSplitFromBirth)
      return { after: ownStart - 1, excuse: isRollout ? undefined : day.hasOlderFlags ? 'new-flag' : 'no-past' };
    return isRollout || hasWorsened(gap) ? {} : { excuse: 'always' };
  }
  return memoize(causeOf, {
    getCacheKey: ({ measure, route }: Gap) => JSON.stringify([measure.name, measure.limit, route]),
  });
}

/** The minute after which the gap is most clearly larger than up to it. */
function changePointOf(strata: Stratum[]): number | undefined {
  const excessOf = (some: Stratum[]): number => sumBy(some, (one) => weightOf(one) * addedIn(one));
  const all = { weight: sumBy(strata, weightOf), excess: excessOf(strata) };
  const before = { weight: 0, excess: 0 };
  const cuts = byMinute(strata)
    .slice(0, -1 - WORST_MINUTES)
    .map((own) => {
      before.weight += sumBy(own, weightOf);
      before.excess += excessOf(own);
      const lack = (all.excess * before.weight) / all.weight - before.excess;
      return { minute: own[0].minute, score: lack / Math.sqrt(before.weight * (all.weight - before.weight)) };
    });
  return maxBy(cuts, ({ score }) => score)?.minute;
}
