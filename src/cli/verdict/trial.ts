// All that the rules know of one variant in one service.
import { inWindow, ofVariants, type Sides, type Traffic } from '../types.js';
import { compareInTime } from './before.js';
import { LATEST_MINUTES, WARM_UP_MINUTES } from './constants.js';
import type { Excuse, Finding, Reason } from './findings.js';
import { type Gap, gapOf, gapsOver, type IsCounted, isSureByRequests } from './gaps.js';
import { measuresOf } from './measures.js';
import { goneAfter, isRise, stepsOf, stretchesOf } from './shares.js';
import { compareSides } from './sides.js';
import { since } from './strata.js';

export type ExcuseOf = (gap: Gap) => Excuse | undefined;
export type Trial = ReturnType<typeof trialOf>;
export type Rule = (trial: Trial) => Finding[];

export function trialOf(traffic: Traffic, question: Sides, excuseOf: ExcuseOf = () => undefined) {
  const { variant, baseline, tolerance } = question;
  const window = inWindow(traffic);
  const measures = measuresOf(tolerance);
  const gone = goneAfter(traffic, baseline);
  const stretches = stretchesOf(ofVariants(traffic, variant, baseline), variant);
  // A switch from 95% is too small a change to be a stretch of its own.
  const starts = [...stretches.map(({ first }) => first), (gone ?? Infinity) + 1];
  const startOf = (minute: number): number => Math.max(...starts.filter((start) => start <= minute));
  const isSettled = (minute: number): boolean => minute - startOf(minute) >= WARM_UP_MINUTES;
  // Until a share has had some settled minutes, its first ones are all that there is.
  const isCounted: IsCounted = ({ mayPass }, minute) => {
    const enough = startOf(minute) + WARM_UP_MINUTES + LATEST_MINUTES.short - 1;
    return !mayPass || isSettled(minute) || enough > traffic.last || startOf(enough) !== startOf(minute);
  };

  const sides = compareSides(window, question, isCounted);
  const switched = gone === undefined ? undefined : compareInTime(traffic, gone, question, isCounted);
  const steps = stepsOf(stretches).filter(({ to }) => to.last >= traffic.first);
  const risenAt = steps.findLast(isRise)?.to.first ?? stretches[0]?.first ?? 0;
  const presentAfter = gone ?? Math.max(traffic.first - 1, risenAt);
  const present = measures.flatMap((measure) => {
    const strata = since(presentAfter, (switched ?? sides).strataOf(measure));
    return strata.length > 0 ? gapOf(switched ?? sides, { measure, strata }) : [];
  });
  return {
    ...{ question, traffic, window, measures, sides, isCounted, excuseOf },
    place: (window.ended[0] ?? window.open[0])?.place,
    /** The gaps between the sides that are over the tolerance. */
    gaps: measures.flatMap((measure) => gapsOver(sides, measure, traffic.last)),
    /** The changes of the share that have led to the window's. */
    steps,
    /** The share has not risen in the window's minutes after this one. */
    presentAfter,
    /** The gap of each measure that has data in those minutes. */
    present,
    /** If the baseline is gone, the comparison with the time before that. */
    switched,
    /** Whether a minute is past the first ones at its share. */
    isSettled,
  };
}

/** A rule's finding on a gap. Where the flag's past speaks for the variant, it is still a stop. */
export function findingOn({ excuseOf, sides }: Trial, gap: Gap, reason: Reason): Finding {
  const excuse = gap.comparison === sides ? excuseOf(gap) : undefined;
  if (excuse === 'users' || excuse === 'always') return { reason: 'unchanged', gap, excuse };
  const isSure = reason === 'pile-up' || gap.byUsers.low > 0 || isSureByRequests(gap);
  const needsNoPast = reason === 'worse' && gap.measure.isNeverUsual;
  return { reason: excuse && isSure && !needsNoPast ? excuse : reason, gap };
}
