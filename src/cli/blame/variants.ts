// With no variant named: every variant of a flag in one service, each against the one that it replaces or the best other.
import { maxBy, minBy } from 'es-toolkit';
import { highest } from '../lists.js';
import { type Criteria, inWindow, isVariant, labelsIn, only, servedIn, type Traffic } from '../types.js';
import { LATEST_MINUTES, MAX_GAP_MINUTES, SIGN_ERRORS, SURE_ERRORS } from '../verdict/constants.js';
import type { Estimate } from '../verdict/estimate.js';
import { errorsBetween, intervalOf } from '../verdict/interval.js';
import { exceeds, MEASURES } from '../verdict/measures.js';
import { goneAfter, shareIn, stretchesOf } from '../verdict/shares.js';
import { compareSides } from '../verdict/side-by-side.js';
import { isIn } from '../verdict/slices.js';
import { hasBothSides, mergeSide, pool, type SideOf } from '../verdict/strata.js';
import { judge, type Result, servicesOf, undecided, withDecision } from '../verdict/verdict.js';
import { blame, type ReadDay } from './blame.js';
import { risesIn } from './causes.js';

export async function judgeVariants(
  flag: string,
  traffic: Traffic,
  readDay: ReadDay,
  criteria: Criteria,
): Promise<Result[]> {
  const window = inWindow(traffic);
  const served = servedIn(window);
  const variants = variantsIn(window);
  const resultOf = (asOf: Traffic, variant: string, baseline: string): Result => ({
    ...judge(asOf, variant, baseline, criteria),
    question: { ...criteria, flag, variant, baseline },
    traffic: asOf,
  });

  async function judged(asOf: Traffic, variant: string, others: string[]): Promise<Result | undefined> {
    const baseline = baselineOf(inWindow(asOf), variant, others, criteria);
    if (baseline === undefined) return undefined;
    const whole = resultOf(asOf, variant, baseline);
    const result = isOver(whole)
      ? resultOf({ ...asOf, first: asOf.last + 1 - LATEST_MINUTES.long }, variant, baseline)
      : whole;
    if (served.some(({ minute }) => minute > traffic.last - MAX_GAP_MINUTES))
      return blame(result, async (place) => upTo(await readDay(place), asOf.last), false);
    return { ...result, ...undecided({ reason: 'stopped' }, servicesOf(served)) };
  }

  // A variant that is gone was rolled back if it was worse, or if it also came in this window. Otherwise it was replaced.
  const results: Result[] = [];
  const ends = variants.map((variant) => ({ variant, minute: goneAfter(window, variant) }));
  for (const { variant, minute } of ends) {
    if (minute === undefined) continue;
    // Its last minute also has the requests of the variant that took over.
    const then = upTo(traffic, minute - 1);
    const last = await judged(then, variant, variantsIn(inWindow(then)));
    if (!last || (last.verdict !== 'worse' && risesIn(window, variant).length === 0)) continue;
    const harm = last.verdict === 'worse' ? last.harm : undefined;
    const hasRecovered = harm && hasRecoveredFrom(harm, last, traffic, minute);
    const doubt = { reason: 'rolled-back', minute, estimate: harm, hasRecovered } as const;
    results.push({ ...withDecision(last, { verdict: 'undecided', doubt }), traffic });
  }
  const others = variants.filter((variant) => !results.some(({ question }) => question.variant === variant));
  for (const { variant } of ends.filter(({ minute }) => minute === undefined)) {
    const result = await judged(traffic, variant, others);
    if (result) results.push(result);
  }
  return results;
}

const variantsIn = (window: Traffic): string[] => labelsIn(window).filter(isVariant);

const upTo = (traffic: Traffic, last: number): Traffic => ({ ...only(traffic, ({ minute }) => minute <= last), last });

function baselineOf(window: Traffic, variant: string, all: string[], criteria: Criteria): string | undefined {
  const others = all.filter((other) => other !== variant);
  if (others.length <= 1) return others[0];
  const live = others.filter((other) => goneAfter(window, other) === undefined);
  if (live.length === 0) return maxBy(others, (other) => goneAfter(window, other) ?? 0);

  function changeOf(name: string): number {
    const stretches = stretchesOf(window, name).map(shareIn);
    return (stretches[0] ?? 0) - (stretches.at(-1) ?? 0);
  }
  const replaced = minBy(others, changeOf);
  if (replaced !== undefined && changeOf(variant) > 0 && changeOf(replaced) < 0) return replaced;

  // The best is the one beside which the variant most surely does most harm.
  return maxBy(live, (other) => {
    const { strataOf } = compareSides(window, variant, other, criteria);
    return highest(MEASURES, (measure) => {
      const strata = strataOf(measure).filter(hasBothSides);
      if (strata.length === 0 || criteria.tolerance.allowed.includes(measure.name)) return -Infinity;
      const pair = pool(strata);
      return intervalOf(measure, pair, SIGN_ERRORS).low / measure.tolerated(criteria.tolerance, pair.baseline.mean);
    });
  });
}

/** A variant is worse for as long as the gap lasts, and not for as long as that is in the window. */
function isOver(result: Result): boolean {
  if (result.verdict !== 'worse' || !result.basis) return false;
  const { measure, slice } = result.harm;
  const from = result.traffic.last - LATEST_MINUTES.long;
  const latest = result.basis.comparison
    .strataOf(measure)
    .filter((one) => one.minute > from && hasBothSides(one) && isIn(slice, one));
  if (latest.length === 0 || exceeds(measure, pool(latest), result.question.tolerance)) return false;
  return errorsBetween(measure, pool(latest), pool(slice.strata)) > SURE_ERRORS;
}

/** Whether the requests since a rollback are as the baseline's were. `undefined` until that can be told. */
function hasRecoveredFrom(
  { measure, slice }: Estimate,
  { question }: Result,
  traffic: Traffic,
  after: number,
): boolean | undefined {
  const sideOf: SideOf = ({ variant, minute }) => {
    if (minute > after) return 'variant';
    return variant === question.baseline ? 'baseline' : undefined;
  };
  const strata = measure.strata(traffic, sideOf, question.tolerance).filter((stratum) => isIn(slice, stratum));
  const latest = strata.filter(({ minute }) => minute > traffic.last - LATEST_MINUTES.short);
  const pair = { variant: mergeSide(latest, 'variant'), baseline: mergeSide(strata, 'baseline') };
  if (!hasBothSides(pair)) return undefined;
  if (!exceeds(measure, pair, question.tolerance)) return true;
  return intervalOf(measure, pair, SIGN_ERRORS).low > 0 ? false : undefined;
}
