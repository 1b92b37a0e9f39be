// When the variant is worse: surely, for more than a moment, and by the best estimate more than is tolerated.
import { OTHER } from '../../names.js';
import { addedIn, byMinute, type Cell, hasBothSides, pool, weightOf, withoutRoutes } from './cells.js';
import { type Comparison, exceeds, find, type Finding, holdsAmongFlags, mayBeHarmless } from './comparison.js';
import { LATEST_MINUTES, NEVER_ALIKE, SWITCH_MINUTES, WORST_MINUTES } from './constants.js';
import { intervalOf, type Look, NO_NOISE } from './interval.js';
import { ERRORS, type Measure } from './measures.js';
import { isIn, type Part, partsOf, within } from './parts.js';

export function findHarm(comparison: Comparison, measure: Measure): Finding | undefined {
  const { switchMinute, traffic } = comparison;
  const cells = comparison.cellsOf(measure).filter(hasBothSides);
  // Anything may go wrong later. A switch is to blame only for what began with it, and has not passed.
  const until = switchMinute === undefined ? traffic.last : switchMinute + SWITCH_MINUTES;
  const inQuestion = cells.filter(({ minute }) => minute <= until);
  const parts = partsOf(inQuestion, switchMinute === undefined ? traffic.last : Infinity);
  function hasPassed(part: Part): boolean {
    const latest = cells.filter((cell) => cell.minute > traffic.last - LATEST_MINUTES.short && isIn(part, cell));
    return !exceeds(comparison, measure, latest);
  }

  for (const [index, part] of parts.entries()) {
    const lasting = { ...part, cells: withoutWorstMinutes(part.cells) };
    if (!exceeds(comparison, measure, lasting.cells)) continue;
    if (switchMinute !== undefined && hasPassed(part)) continue;
    const look: Look = { strength: 'sure', parts: index === 0 ? 1 : parts.length };
    const sure = find(comparison, measure, lasting, look);
    const hasOwnCohorts = index === 0 && comparison.unit === 'user' && measure.ofCohort;
    if (sure.low <= (hasOwnCohorts ? 0 : NEVER_ALIKE * Math.abs(sure.base)) || mayBeHarmless(sure)) continue;
    if (!holdsAmongFlags(comparison, sure, look)) continue;
    if (measure === ERRORS && !holdsWithoutRoutes(comparison, part, look)) continue;
    const finding = find(comparison, measure, part, look);
    // All the minutes may show a harmless cause that the few which are left do not.
    if (!mayBeHarmless(finding)) return { ...finding, low: Math.max(sure.low, finding.low) };
  }
  return undefined;
}

function withoutWorstMinutes(cells: Cell[]): Cell[] {
  return byMinute(cells)
    .map((minute) => ({ minute, excess: weightOf(pool(minute)) * addedIn(pool(minute)) }))
    .sort((a, b) => b.excess - a.excess)
    .slice(WORST_MINUTES)
    .flatMap(({ minute }) => minute);
}

/** A full histogram may fold the route of one side's failures, and keep the other's. Then a route alone proves nothing. */
function holdsWithoutRoutes({ cellsOf, tolerance }: Comparison, { cells, service }: Part, look: Look): boolean {
  const ofService = within({ cells, service }, cellsOf(ERRORS));
  if (!ofService.some(({ route }) => route === OTHER)) return true;
  return intervalOf(ERRORS, withoutRoutes(ofService), tolerance.errors, look, NO_NOISE).low > 0;
}
