// A harmless flag looks worse if its variant has more of a bad flag's users than its baseline has.
import { partition, sumBy } from 'es-toolkit';
import { inWindow, ofVariants } from '../types.js';
import type { Comparison } from '../verdict/comparison.js';
import { SAME_REQUESTS, SIGN_ERRORS } from '../verdict/constants.js';
import { type Estimate, estimate } from '../verdict/estimate.js';
import { residualsOf } from '../verdict/shares.js';
import {
  hasBothSides,
  idOf,
  merge,
  mergeSide,
  type Sample,
  type Stratum,
  withoutWorstMinutes,
} from '../verdict/strata.js';
import type { Result } from '../verdict/verdict.js';

/** One flag's two sides in one service. */
interface Split {
  result: Result;
  comparison: Comparison;
  /** By cohort and minute: how many more requests had the variant than was to be expected. */
  residuals: Map<string, { minute: number; residual: number }>;
}

/** How much more often one flag's variant has another's than its baseline does. */
interface Overlap {
  share: number;
  margin: number;
}

/** The harm of a variant that was rolled back is still in the window, under each flag that shared its users. */
export const mayOverlap = (result: Result): boolean =>
  result.switchMinute === undefined &&
  (result.verdict === 'worse' || (result.verdict === 'undecided' && result.doubt.reason === 'rolled-back'));

/** A flag whose harm another flag explains is not named. */
export function withoutOverlaps(results: Result[]): Result[] {
  const splits = results.filter(mayOverlap).flatMap(splitOf);
  const causes = new Map(splits.map((own) => [own.result, splits.filter((other) => explains(other, own))]));
  return results.map((result) => {
    const all = causes.get(result) ?? [];
    const cause = all.find((other) => causes.get(other.result)?.length === 0) ?? all[0];
    if (!cause) return result;
    return { ...result, verdict: 'undecided', doubt: { reason: 'overlaps', flag: cause.result.question.flag } };
  });
}

function splitOf(result: Result): Split[] {
  const { variant, baseline = variant } = result.question;
  const all = residualsOf(ofVariants(inWindow(result.traffic), variant, baseline).cohorts, variant);
  const residuals = new Map(all.map((cell) => [`${cell.cohort} ${cell.minute}`, cell]));
  return result.basis ? [{ result, comparison: result.basis.comparison, residuals }] : [];
}

function explains(cause: Split, suspect: Split): boolean {
  const { result } = suspect;
  if (result.verdict !== 'worse' || result.question.flag === cause.result.question.flag) return false;
  const { measure, slice } = result.harm;
  const estimateIn = ({ comparison }: Split, strata: Stratum[]): Estimate | undefined =>
    strata.length > 0 ? estimate(comparison, measure, { ...slice, strata }) : undefined;

  // Only where both flags are read can one pass for the other.
  const ids = new Set(slice.strata.map(idOf));
  const ofCause = cause.comparison
    .strataOf(measure)
    .filter((stratum) => hasBothSides(stratum) && ids.has(idOf(stratum)));
  const sharedIds = new Set(ofCause.map(idOf));
  const [together, alone] = partition(slice.strata, (one) => sharedIds.has(idOf(one)));
  // The minutes of a rollback still have some of its harm.
  const [own, apart] = [together, withoutWorstMinutes(alone)].map((some) => estimateIn(suspect, some));
  const other = estimateIn(cause, ofCause);
  if (!own || !other || (apart && apart.low > 0 && apart.added > apart.tolerated)) return false;
  // Without routes, the totals tell: the same requests have the same of a measure, however a flag splits them.
  if (Math.abs(wholeOf(other).mean / wholeOf(own).mean - 1) > SAME_REQUESTS) return false;
  if (sparesBaseline(own, other)) return true;

  const shared = new Set(ofCause.map(({ minute }) => minute));
  const [overlap, back] = [overlapOf(suspect, cause, shared), overlapOf(cause, suspect, shared)];
  if (!overlap || !back || overlap.share <= overlap.margin) return false;
  // As in a regression on both flags: only this share of the requests tells them apart.
  const telling = Math.max(0, 1 - overlap.share * back.share);
  function hasOwnHarm({ added, low, tolerated }: Estimate, beside: Estimate, { share, margin }: Overlap): boolean {
    const left = added - share * beside.added;
    return left > Math.max(telling * tolerated, Math.hypot(Math.sqrt(telling) * (added - low), margin * beside.added));
  }
  return hasOwnHarm(other, own, back) && !hasOwnHarm(own, other, overlap);
}

/** A user has the same cohort in each flag, so the residuals of flags that share users correlate. `undefined` with no cohorts. */
function overlapOf(own: Split, other: Split, shared: Set<number>): Overlap | undefined {
  const pairs = [...own.residuals]
    .filter(([, { minute }]) => shared.has(minute))
    .map(([id, { residual }]) => ({ own: residual, other: other.residuals.get(id)?.residual ?? 0 }));
  const squares = sumBy(pairs, (pair) => pair.own ** 2);
  if (squares === 0) return undefined;
  const share = sumBy(pairs, (pair) => pair.own * pair.other) / squares;
  const variance = sumBy(pairs, (pair) => (pair.own * (pair.other - share * pair.own)) ** 2) / squares ** 2;
  return { share, margin: SIGN_ERRORS * Math.sqrt(variance) };
}

/**
 * A large harm passes through an overlap that is too small to see. But a flag's own harm would also reach the other's baseline,
 * if the same requests read both. So it has none if that baseline has less of the measure than such harm alone would give it.
 */
function sparesBaseline(own: Estimate, other: Estimate): boolean {
  const share = mergeSide(own.slice.strata, 'variant').count / wholeOf(own).count;
  const areAsMany = Math.abs(wholeOf(other).count / wholeOf(own).count - 1) < SAME_REQUESTS;
  return areAsMany && other.low > own.high && other.base < own.low * share;
}

const wholeOf = ({ slice }: Estimate): Sample =>
  merge(slice.strata.flatMap(({ variant, baseline }) => [variant, baseline]));
