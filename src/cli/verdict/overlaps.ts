// A harmless flag looks worse if its variant has more of a bad flag's users than its baseline has.
import { sumBy } from 'es-toolkit';
import { groupsOf } from '../lists.js';
import { inWindow, requestsOf, type Row } from '../types.js';
import { byMinute, byService, type Cell, mergeSide } from './cells.js';
import { compareSides, type Comparison, find, type Finding } from './comparison.js';
import { SHARE_CHANGE, SIGN_ERRORS } from './constants.js';
import { WHOLE } from './doubts.js';
import { alongside } from './parts.js';
import { isRolledBack, type Result } from './verdict.js';

/** One flag's two sides. */
interface Split {
  result: Result;
  comparison: Comparison;
  /** For each cohort in each minute of each service: how many more requests had the variant than was to be expected. */
  sways: Map<string, { when: string; amount: number }>;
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
  const rows = window.cohorts.filter((row) => row.variant === variant || row.variant === baseline);
  const sways: Split['sways'] = new Map();
  for (const service of byService(rows)) {
    const cells = byMinute(service)
      .filter((minute) => groupsOf(minute, (row) => row.variant).length === 2)
      .flatMap((minute) => groupsOf(minute, ({ cohort }) => cohort))
      .map((sides) => ({
        ...sides[0],
        requests: sumBy(sides, requestsOf),
        amount: sumBy(sides, (row) => (row.variant === variant ? requestsOf(row) : 0)),
      }));
    // The rollout sets each minute's share, and who is in a cohort sets its own. What is left is who happened to call.
    for (const group of [...byMinute(cells), ...groupsOf(cells, ({ cohort }) => cohort)]) {
      const share = sumBy(group, ({ amount }) => amount) / sumBy(group, ({ requests }) => requests);
      for (const cell of group) cell.amount -= share * cell.requests;
    }
    for (const cell of cells) sways.set(`${cell.cohort} ${whenOf(cell)}`, { when: whenOf(cell), amount: cell.amount });
  }
  return { result, comparison: compareSides(window, variant, baseline, question), sways };
}

function explains(cause: Split, suspect: Split): boolean {
  const { result } = suspect;
  if (result.verdict !== 'worse' || result.question.flag === cause.result.question.flag) return false;
  const { measure, part } = result.harm;
  const findIn = ({ comparison }: Split, cells: Cell[]): Finding | undefined =>
    cells.length > 0 ? find(comparison, measure, { ...part, cells }, WHOLE) : undefined;

  const ofServices = cause.comparison.cellsOf(measure).filter(({ place }) => result.services.includes(place.service));
  const other = findIn(cause, alongside(part, ofServices));
  const shared = new Set(other?.part.cells.map(whenOf));
  const [own, apart] = [true, false].map((isShared) =>
    findIn(
      suspect,
      part.cells.filter((cell) => shared.has(whenOf(cell)) === isShared),
    ),
  );
  if (!own || !other || (apart && apart.low > 0 && apart.added > apart.tolerated)) return false;
  if (sparesBaseline(own, other)) return true;

  const [overlap, back] = [overlapOf(suspect, cause, shared), overlapOf(cause, suspect, shared)];
  if (!overlap || !back || overlap.share <= overlap.margin) return false;
  // As in a regression on both flags: only this share of the requests tells them apart.
  const telling = Math.max(0, 1 - overlap.share * back.share);
  function hasOwnHarm({ added, low, tolerated }: Finding, beside: Finding, { share, margin }: Overlap): boolean {
    const left = added - share * beside.added;
    return left > Math.max(telling * tolerated, Math.hypot(Math.sqrt(telling) * (added - low), margin * beside.added));
  }
  return hasOwnHarm(other, own, back) && !hasOwnHarm(own, other, overlap);
}

/** Flags that reach the same users sway together, since a user has the same cohort in each. `undefined` with no cohorts. */
function overlapOf(own: Split, other: Split, shared: Set<string>): Overlap | undefined {
  const pairs = [...own.sways]
    .filter(([, { when }]) => shared.has(when))
    .map(([id, { amount }]) => ({ own: amount, other: other.sways.get(id)?.amount ?? 0 }));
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
function sparesBaseline(own: Finding, other: Finding): boolean {
  const countOf = ({ part }: Finding, side: 'variant' | 'baseline'): number => mergeSide(part.cells, side).count;
  const requestsIn = (finding: Finding): number => countOf(finding, 'variant') + countOf(finding, 'baseline');
  return (
    Math.abs(requestsIn(other) / requestsIn(own) - 1) < SHARE_CHANGE.part &&
    other.low > own.high &&
    other.base < (own.low * countOf(own, 'variant')) / requestsIn(own)
  );
}
