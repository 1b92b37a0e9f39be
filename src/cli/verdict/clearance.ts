// When the variant is fine: at its present share, it surely adds less than is tolerated, and nothing hints at harm.
import { OTHER } from '../../names.js';
import { groupBy, sum } from '../lists.js';
import type { Tolerance } from '../types.js';
import { byRoute, type Cell, hasBothSides, type Pair, partsOf, totalOf, withoutRoutes } from './cells.js';
import { addedErrors, addedTime, type Difference } from './differences.js';
import { burstinessOf, ratioRange } from './failure-ratio.js';

const MIN_MINUTES = 5;
/** An export may come every two minutes. */
const MAX_GAP_MINUTES = 3;
const LATELY_MINUTES = 3;
/** The variant's share has changed if it has moved by this part of itself, and by so many times what chance would do. */
const SHARE_CHANGE = { part: 0.15, timesChance: 4 };

/** Why the variant cannot be called fine yet. */
export type Doubt =
  | { reason: 'stopped' | 'not-served' | 'no-baseline' | 'no-times' | 'unattributed' }
  | { reason: 'too-little'; minutesMore: number; isNewShare: boolean }
  | { reason: 'leaning'; kind: 'errors' | 'hangs' | 'time'; route: string | undefined }
  | { reason: 'unmatched-route'; route: string };

export interface Clearance {
  errors: Difference;
  time: Difference;
}

/** @param cells those of one environment, since a healthy staging must not clear production */
export function clear(cells: Cell[], hangs: Cell[], now: number, tolerance: Tolerance): Doubt | Clearance {
  const lately = cells.filter(({ minute }) => minute > now - MAX_GAP_MINUTES);
  const isOpen = hangs.some(({ minute, variant }) => minute === now && variant.failed > 0);
  if (lately.length === 0) return { reason: 'stopped' };
  if (totalOf(lately, 'variant').requests === 0)
    return isOpen ? { reason: 'leaning', kind: 'hangs', route: undefined } : { reason: 'not-served' };
  if (totalOf(lately, 'baseline').requests === 0) return { reason: 'no-baseline' };

  // The first minute at a new share also has requests from before it.
  const start = startOfPresentShare(cells);
  const present = cells.filter(({ minute }) => minute > start);
  const paired = present.filter(hasBothSides);
  const doubt = leaning(present, hangs, now, tolerance);
  if (doubt) return doubt;
  const { seconds, bucketSeconds, requests, failed } = totalOf(paired, 'variant');
  if (requests > failed && !(seconds > 0 && bucketSeconds > 0)) return { reason: 'no-times' };

  const errorsOf = (some: Cell[]): Difference => addedErrors(some, tolerance.errors, burstinessOf(some));
  const errors = errorsOf(paired);
  const time = addedTime(paired);
  const checks = [shortfall(errors, tolerance.errors), shortfall(time, tolerance.slowdown * time.base)];
  if (failuresLoseTheirRoute(present)) {
    const overAll = errorsOf(withoutRoutes(present).filter(hasBothSides));
    if (overAll.added > tolerance.errors) return { reason: 'unattributed' };
    checks.push(shortfall(overAll, tolerance.errors));
  }

  const minutes = Math.max(...lately.map(({ minute }) => minute)) - start;
  const timesAsMuch = Math.max(...checks);
  if (minutes >= MIN_MINUTES && timesAsMuch < 1) return { errors, time };
  const minutesNeeded = Math.max(MIN_MINUTES, minutes * timesAsMuch || 0);
  const isNewShare = cells.some(({ minute }) => minute < start);
  return { reason: 'too-little', minutesMore: Math.max(1, Math.ceil(minutesNeeded - minutes)), isNewShare };
}

/** Under 1 if the difference is surely less than `tolerated`. Else about how many times as much data that would take. */
function shortfall({ added, margin, marginWith, standardError }: Difference, tolerated: number): number {
  if (added + margin < tolerated) return 0;
  // What chance explains of the difference so far will probably go away.
  const room = Math.max(tolerated - Math.max(0, added - standardError), tolerated / 3);
  let timesAsMuch = 1;
  while (marginWith(timesAsMuch) > room) timesAsMuch *= 1.1;
  return timesAsMuch;
}

/** Goes back from the last minute, to a gap in the data or a change of the variant's share. */
function startOfPresentShare(cells: Cell[]): number {
  const minutes = groupBy(cells, ({ minute }) => minute).sort((a, b) => b[0].minute - a[0].minute);
  const later = { variant: 0, all: 0 };
  let start = minutes[0]?.[0].minute ?? 0;
  for (const group of minutes) {
    const variant = totalOf(group, 'variant').requests;
    const all = variant + totalOf(group, 'baseline').requests;
    const share = (later.variant + variant) / (later.all + all);
    const chance = Math.sqrt(share * (1 - share) * (1 / later.all + 1 / all));
    const change = Math.abs(later.variant / later.all - variant / all);
    const hasChanged = change > Math.max(SHARE_CHANGE.part * share, SHARE_CHANGE.timesChance * chance);
    if (hasChanged || start - group[0].minute > MAX_GAP_MINUTES) break;
    start = group[0].minute;
    later.variant += variant;
    later.all += all;
  }
  return start;
}

/** A hint of harm in any part is too little for a verdict, and too much to clear the variant. */
function leaning(present: Cell[], hangs: Cell[], now: number, tolerance: Tolerance): Doubt | undefined {
  const routes = byRoute(present);
  // With more routes, more of them lean by chance.
  const risk = Math.min(0.5, 2 / routes.length);
  function harmIn(part: Pair[]): 'errors' | 'time' | undefined {
    if (addedErrors(part).added > tolerance.errors && ratioRange(part, risk).low > 1) return 'errors';
    const { base, added, standardError } = addedTime(part);
    return added > Math.max(tolerance.slowdown * base, 2.5 * standardError) ? 'time' : undefined;
  }

  const hangsLately = hangs.filter(({ minute }) => minute > now - 2 * LATELY_MINUTES);
  if (partsOf(hangsLately, now - 1).some((part) => addedErrors(part).added > tolerance.errors / 2))
    return { reason: 'leaning', kind: 'hangs', route: undefined };
  for (const part of partsOf(present.filter(hasBothSides), now - LATELY_MINUTES)) {
    const kind = harmIn(part);
    if (kind) return { reason: 'leaning', kind, route: byRoute(part).length === 1 ? part[0]?.route : undefined };
  }

  // Requests with nothing beside them in their cell are held against the baseline of their route, or else of all routes.
  for (const cells of routes) {
    const { route } = cells[0];
    const own = totalOf(cells, 'baseline');
    const baseline = own.requests > 0 ? own : totalOf(present, 'baseline');
    if (harmIn([{ variant: totalOf(cells, 'unknown'), baseline }])) return { reason: 'unattributed' };
    const alone = cells.filter((cell) => !hasBothSides(cell));
    const kind = harmIn([{ variant: totalOf(alone, 'variant'), baseline }]);
    if (kind) return own.requests > 0 ? { reason: 'leaning', kind, route } : { reason: 'unmatched-route', route };
  }
  return undefined;
}

/** A folded or missing route can hold the failures of all routes. Both sides then fail alike there, however many each has. */
function failuresLoseTheirRoute(present: Cell[]): boolean {
  return byRoute(present).some((cells) => {
    const failed = sum(cells, ({ variant, baseline }) => variant.failed + baseline.failed);
    const requests = sum(cells, ({ variant, baseline }) => variant.requests + baseline.requests);
    return cells[0].route === OTHER || failed > requests / 2;
  });
}
