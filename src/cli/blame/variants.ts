// With no variant named: every variant of a flag in one service, each against the one that it replaces or the best other.
import { maxBy, minBy } from 'es-toolkit';
import { highest } from '../lists.js';
import { inServices, inWindow, isVariant, joined, labelsIn, only, servedIn } from '../types.js';
import type { Criteria, Traffic } from '../types.js';
import { LATEST_MINUTES, MAX_GAP_MINUTES, SIGN_Z, SURE_Z } from '../verdict/constants.js';
import type { Finding } from '../verdict/findings.js';
import { type Gap, gapOf } from '../verdict/gaps.js';
import { intervalOf, zBetween } from '../verdict/interval.js';
import { exceeds, measuresOf } from '../verdict/measures.js';
import { goneAfter, isRise, shareIn, stepsOf, stretchesOf } from '../verdict/shares.js';
import { compareSides } from '../verdict/sides.js';
import { hasBothSides, mergeSide, onRoute, pool, type SideOf, since } from '../verdict/strata.js';
import { type Result, resultOf } from '../verdict/verdict.js';
import { blame, type Past } from './blame.js';

export async function judgeVariants(flag: string, traffic: Traffic, past: Past, criteria: Criteria): Promise<Result[]> {
  const window = inWindow(traffic);
  const served = servedIn(window);
  const variants = variantsIn(window);

  async function judged(then: Traffic, variant: string, others: string[]): Promise<Result | undefined> {
    const baseline = baselineOf(inWindow(then), variant, others, criteria);
    if (baseline === undefined) return undefined;
    const question = { ...criteria, flag, variant, baseline };
    if (since(traffic.last - MAX_GAP_MINUTES, served).length === 0)
      return resultOf({ question, traffic }, [{ reason: 'stopped', service: served[0]?.place.service }]);
    const upToThen: Past = { ...past, dayOf: async (place) => asOf(await past.dayOf(place), then.last) };
    const whole = await blame(then, question, upToThen, false);
    return isOver(whole)
      ? blame({ ...then, first: then.last + 1 - LATEST_MINUTES.long }, question, upToThen, false)
      : whole;
  }

  /** A switch from before the window is named for as long as its harm lasts. */
  async function judgedSwitch(variant: string): Promise<Result[]> {
    const day = served[0] ? servedIn(await past.dayOf(served[0].place)) : [];
    const last = maxBy(day, (row) => (row.variant !== variant && isVariant(row.variant) ? row.minute : -Infinity));
    if (!last || last.variant === variant) return [];
    const around = inServices(await past.around(last.minute), last.place.service);
    const before = only(around, ({ minute }) => minute < traffic.first);
    const result = await judged({ ...traffic, ...joined(before, window) }, variant, [last.variant]);
    return result?.findings[0].reason === 'worse' ? [result] : [];
  }
  if (variants.length === 1) return judgedSwitch(variants[0] ?? '');

  // A variant that is gone was rolled back if it was worse, or if it also came in this window. Otherwise it was replaced.
  const results: Result[] = [];
  const ends = variants.map((variant) => ({ variant, minute: goneAfter(window, variant) }));
  for (const { variant, minute } of ends) {
    if (minute === undefined) continue;
    // Its last minute also has the requests of the variant that took over.
    const then = asOf(traffic, minute - 1);
    const last = await judged(then, variant, variantsIn(inWindow(then)));
    if (!last) continue;
    const [{ reason, service, gap: doubted }] = last.findings;
    const gap = ['worse', 'few-users', 'new-flag', 'warming-up'].includes(reason) ? doubted : undefined;
    if (reason !== 'worse' && !stepsOf(stretchesOf(window, variant, Infinity)).some(isRise)) continue;
    const hasRecovered = gap && hasRecoveredFrom(gap, last, traffic, minute);
    const rollback: Finding = { reason: 'rolled-back', service, minute, gap, hasRecovered };
    const alsoHarmed = last.findings.flatMap((one) => (one.reason === 'worse' ? { ...rollback, gap: one.gap } : []));
    results.push({ ...last, traffic, findings: [rollback, ...alsoHarmed] });
  }
  const others = variants.filter((variant) => !results.some(({ question }) => question.variant === variant));
  for (const { variant } of ends.filter(({ minute }) => minute === undefined)) {
    const result = await judged(traffic, variant, others);
    if (result) results.push(result);
  }
  return results;
}

const variantsIn = (window: Traffic): string[] => labelsIn(window).filter(isVariant);

const asOf = <Some extends Traffic>(traffic: Some, last: number): Some => ({
  ...only(traffic, ({ minute }) => minute <= last),
  last,
});

function baselineOf(window: Traffic, variant: string, all: string[], criteria: Criteria): string | undefined {
  const others = all.filter((other) => other !== variant);
  if (others.length <= 1) return others[0];
  const live = others.filter((other) => goneAfter(window, other) === undefined);
  if (live.length === 0) return maxBy(others, (other) => goneAfter(window, other) ?? 0);

  function changeOf(name: string): number {
    const shares = stretchesOf(window, name).map(shareIn);
    return (shares.at(-1) ?? 0) - (shares[0] ?? 0);
  }
  const replaced = minBy(others, changeOf);
  if (replaced !== undefined && changeOf(variant) > 0 && changeOf(replaced) < 0) return replaced;

  // The best is the one beside which the variant most surely does most harm.
  return maxBy(live, (baseline) => {
    const sides = compareSides(window, { ...criteria, unit: 'request', variant, baseline });
    const slices = measuresOf(criteria.tolerance).map((measure) => ({ measure, strata: sides.strataOf(measure) }));
    const gaps = slices.filter(({ strata }) => strata.length > 0).map((slice) => gapOf(sides, slice));
    return highest(gaps, ({ sign, tolerated }) => sign.low / tolerated);
  });
}

/** A variant is named for as long as the gap lasts, and not for as long as that is in the window. */
function isOver({ findings: [{ gap }], traffic, question }: Result): boolean {
  if (!gap) return false;
  const { measure, route, comparison } = gap;
  const latest = since(traffic.last - LATEST_MINUTES.long, onRoute(route, comparison.strataOf(measure)));
  if (latest.length === 0 || exceeds(measure, latest, question.tolerance)) return false;
  return zBetween(measure, pool(latest), pool(gap.strata)) > SURE_Z;
}

/** Whether the requests since a rollback are as the baseline's were. `undefined` until that can be told. */
function hasRecoveredFrom(
  { measure, route }: Gap,
  { question }: Result,
  traffic: Traffic,
  after: number,
): boolean | undefined {
  const sideOf: SideOf = ({ variant, minute }) => {
    if (minute > after) return 'variant';
    return variant === question.baseline ? 'baseline' : undefined;
  };
  const strata = onRoute(route, measure.strata(traffic, sideOf, question.tolerance));
  const latest = since(traffic.last - LATEST_MINUTES.short, strata);
  const [first] = latest;
  const pair = first && { ...first, variant: mergeSide(latest, 'variant'), baseline: mergeSide(strata, 'baseline') };
  if (!pair || !hasBothSides(pair)) return undefined;
  if (!exceeds(measure, [pair], question.tolerance)) return true;
  return intervalOf(measure, pair, SIGN_Z).low > 0 ? false : undefined;
}
