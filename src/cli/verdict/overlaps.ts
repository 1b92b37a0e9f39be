// A harmless flag looks worse if its variant has more of a bad flag's users than its baseline has.
import { sumBy } from 'es-toolkit';
import { inWindow, ofVariants, type Row } from '../types.js';
import type { Comparison } from './comparison.js';
import { SAME_REQUESTS, SIGN_ERRORS } from './constants.js';
import { type Estimate, estimate } from './estimate.js';
import { residualsOf } from './shares.js';
import { compareSides } from './side-by-side.js';
import { alongside } from './slices.js';
import { byService, mergeSide, type Stratum } from './strata.js';
import { isRolledBack, type Result } from './verdict.js';

/** One flag's two sides. */
interface Split {
  result: Result;
  comparison: Comparison;
  /** For each cohort in each minute of each service: how many more requests had the variant than was to be expected. */
  residuals: Map<string, { when: string; amount: number }>;
}

/** How much more often one flag's variant has another's than its baseline does. */
interface Overlap {
  share: number;
  margin: number;
}

/** The harm of a variant that was rolled back is still in the window, under each flag that shared its users. */
export const mayOverlap = (result: Result): boolean =>
  result.switchMinute === undefined && (result.verdict === 'worse' || isRolledBack(result));

/** A flag whose harm another flag explains is not named. */
export function withoutOverlaps(results: Result[]): Result[] {
  const splits = results.filter(mayOverlap).map(splitOf);
  const causes = new Map(splits.map((own) => [own.result, splits.filter((other) => explains(other, own))]));
  return results.map((result) => {
    const all = causes.get(result) ?? [];
    const cause = all.find((other) => causes.get(other.result)?.length === 0) ?? all[0];
    if (!cause) return result;
    return { ...result, verdict: 'undecided', doubt: { reason: 'overlaps', flag: cause.result.question.flag } };
  });
}

const whenOf = ({ place, minute }: Pick<Row, 'place' | 'minute'>): string => `${minute} ${place.service}`;

function splitOf(result: Result): Split {
  const { question } = result;
  const { variant, baseline = variant } = question;
  const window = inWindow(result.traffic);
  const residuals: Split['residuals'] = new Map();
  for (const service of byService(ofVariants(window, variant, baseline).cohorts)) {
    for (const { minute, cohort, residual } of residualsOf(service, variant)) {
      const when = whenOf({ place: service[0].place, minute });
      residuals.set(`${cohort} ${when}`, { when, amount: residual });
    }
  }
  return { result, comparison: compareSides(window, variant, baseline, question), residuals };
}

function explains(cause: Split, suspect: Split): boolean {
  const { result } = suspect;
  if (result.verdict !== 'worse' || result.question.flag === cause.result.question.flag) return false;
  const { measure, slice } = result.harm;
  const estimateIn = ({ comparison }: Split, strata: Stratum[]): Estimate | undefined =>
    strata.length > 0 ? estimate(comparison, measure, { ...slice, strata }) : undefined;

  const ofServices = cause.comparison.strataOf(measure).filter(({ place }) => result.services.includes(place.service));
  const other = estimateIn(cause, alongside(slice, ofServices));
  const shared = new Set(other?.slice.strata.map(whenOf));
  const [own, apart] = [true, false].map((isShared) =>
    estimateIn(
      suspect,
      slice.strata.filter((stratum) => shared.has(whenOf(stratum)) === isShared),
    ),
  );
  if (!own || !other || (apart && apart.low > 0 && apart.added > apart.tolerated)) return false;
  if (sparesBaseline(own, other)) return true;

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
function overlapOf(own: Split, other: Split, shared: Set<string>): Overlap | undefined {
  const pairs = [...own.residuals]
    .filter(([, { when }]) => shared.has(when))
    .map(([id, { amount }]) => ({ own: amount, other: other.residuals.get(id)?.amount ?? 0 }));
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
  const countOf = ({ slice }: Estimate, side: 'variant' | 'baseline'): number => mergeSide(slice.strata, side).count;
  const requestsIn = (one: Estimate): number => countOf(one, 'variant') + countOf(one, 'baseline');
  return (
    Math.abs(requestsIn(other) / requestsIn(own) - 1) < SAME_REQUESTS &&
    other.low > own.high &&
    other.base < (own.low * countOf(own, 'variant')) / requestsIn(own)
  );
}
