// Decides again on a variant that is worse, without the gaps that are not its doing.
import type { Place, Traffic } from '../types.js';
import { decide } from '../verdict/decide.js';
import { type Estimate, estimate } from '../verdict/estimate.js';
import { exceeds } from '../verdict/measures.js';
import { isIn } from '../verdict/slices.js';
import { byService, hasBothSides, pool } from '../verdict/strata.js';
import type { TableRow } from '../verdict/table.js';
import { type Result, withDecision } from '../verdict/verdict.js';
import { type Cause, causesIn } from './causes.js';

/** Gives the last day of the flag in one service. Its window is that day. */
export type ReadDay = (place: Place) => Promise<Traffic>;

export async function blame(result: Result, readDay: ReadDay, isRollout: boolean): Promise<Result> {
  const { question, basis, switchMinute } = result;
  const { baseline } = question;
  if (result.verdict !== 'worse' || !basis || baseline === undefined) return result;
  if (switchMinute !== undefined) return { ...result, harmAfter: switchMinute };

  // The rows that stand in the way of `fine`. Each is excused only if it is so in each service that shows its gap.
  const gaps = basis.table.filter(({ of }) => of === 'window' || of === 'recent');
  const causes = new Map<Estimate, Cause>();
  for (const [{ place }] of byService(gaps.flatMap(({ slice }) => slice.strata))) {
    const causeOf = causesIn(await readDay(place), { ...question, baseline }, isRollout);
    for (const gap of gaps) {
      const here = gap.slice.strata.filter((stratum) => stratum.place.service === place.service);
      const isShown = here.length > 0 && exceeds(gap.measure, pool(here), question.tolerance);
      if (isShown && (causes.get(gap)?.excuse || !causes.has(gap))) causes.set(gap, causeOf(gap));
    }
    // The first harm stands, so no other service can change the verdict.
    if (causes.has(result.harm) && !causes.get(result.harm)?.excuse) break;
  }

  // A gap that is only likely to be its users' is no harm, but is still a sign of it.
  const isExcused = (row: TableRow, { excuse }: Cause = {}): boolean =>
    excuse === 'likely' ? row.of === 'window' : excuse !== undefined;
  const decision = decide(
    basis.table.filter((row) => !isExcused(row, causes.get(row))),
    basis.facts,
  );
  if (decision.verdict === 'worse') {
    const harmAfter = causes.get(decision.harm)?.after;
    return { ...withDecision(result, { verdict: 'worse', harm: since(harmAfter, decision.harm) }), harmAfter };
  }
  const isClear = decision.verdict === 'fine' || decision.doubt.reason === 'no-proof';
  const doubt = { reason: 'unchanged', estimate: result.harm, excuse: causes.get(result.harm)?.excuse } as const;
  return withDecision(result, isClear ? { verdict: 'undecided', doubt } : decision);

  /** The harm in the minutes since it began, so that a good past does not dilute it. */
  function since(after: number | undefined, harm: Estimate): Estimate {
    if (!basis || after === undefined) return harm;
    const { measure, slice } = harm;
    const all = basis.comparison.strataOf(measure).filter((stratum) => hasBothSides(stratum) && isIn(slice, stratum));
    const strata = all.filter(({ minute }) => minute > after);
    if (strata.length === 0 || strata.length === all.length) return harm;
    return estimate(basis.comparison, measure, {
      ...slice,
      kind: slice.kind === 'latest' ? 'service' : slice.kind,
      strata,
    });
  }
}
