// When the variant is worse: beyond chance, by more than is tolerated, and for more than a moment.
import { OTHER } from '../../names.js';
import { groupBy, sum } from '../lists.js';
import type { Tolerance } from '../types.js';
import { type Cell, hasBothSides, type Pair, partsOf, serviceMinuteOf, successesOf, withoutRoutes } from './cells.js';
import { addedErrors, addedTime, RISK } from './differences.js';
import { burstinessOf, ratioRange } from './failure-ratio.js';

const LATELY_MINUTES = 8;
/** One user who retries for a minute is no verdict, and that minute can fall into two. */
const WORST_MINUTES = 2;
/** Users keep their variants, so the sides are never quite alike. These margins are for that. */
const SURE_RATIO = 1.1;
const SURE_SLOWDOWN_OF_A_PART = 0.05;

export interface Harm {
  kind: 'errors' | 'hangs' | 'time';
  /** The part of the traffic in which it shows. */
  cells: Cell[];
}

/** How many more of a cell's requests failed, or how many more seconds they took, than if the sides were alike. */
export function excessOf(kind: Harm['kind'], { variant: a, baseline: b }: Pair): number {
  if (kind !== 'time') return (a.failed * b.requests - b.failed * a.requests) / (a.requests + b.requests);
  return (a.seconds * successesOf(b) - b.seconds * successesOf(a)) / (successesOf(a) + successesOf(b) || 1);
}

export function findHarm(cells: Cell[], hangs: Cell[], now: number, tolerance: Tolerance): Harm | undefined {
  const paired = cells.filter(hasBothSides);

  function search(kind: Harm['kind'], within: Cell[]): Harm | undefined {
    const parts = partsOf(within, now - LATELY_MINUTES);
    const burstiness = kind === 'errors' ? burstinessOf(within) : 1;
    const found = parts.find((part) => {
      // The parts share one risk, or some route among many would always look bad.
      const isWhole = part.length === within.length;
      const risk = isWhole ? RISK : RISK / parts.length;
      const lasting = withoutWorstMinutes(part, kind);
      if (kind !== 'time') return failsMore(lasting, tolerance.errors, risk, burstiness);
      const { base, added, margin } = addedTime(lasting, risk);
      return added > tolerance.slowdown * base && added - margin > (isWhole ? 0 : SURE_SLOWDOWN_OF_A_PART * base);
    });
    return found && { kind, cells: found };
  }

  const errors = search('errors', paired);
  return (
    (errors && holdsWithoutRoutes(errors, cells) ? errors : undefined) ??
    search('hangs', hangs) ??
    search('time', paired)
  );
}

function failsMore(cells: Cell[], tolerated: number, risk: number, burstiness: number): boolean {
  return addedErrors(cells).added > tolerated && ratioRange(cells, risk, burstiness).low > SURE_RATIO;
}

function withoutWorstMinutes(cells: Cell[], kind: Harm['kind']): Cell[] {
  return groupBy(cells, ({ minute }) => minute)
    .map((minute) => ({ minute, excess: sum(minute, (cell) => excessOf(kind, cell)) }))
    .sort((a, b) => b.excess - a.excess)
    .slice(WORST_MINUTES)
    .flatMap(({ minute }) => minute);
}

/** A full histogram may fold the route of one side's failures, and keep the other's. Then a route alone proves nothing. */
function holdsWithoutRoutes(harm: Harm, cells: Cell[]): boolean {
  const minutes = new Set(harm.cells.map(serviceMinuteOf));
  const alongside = cells.filter((cell) => minutes.has(serviceMinuteOf(cell)));
  return !alongside.some(({ route }) => route === OTHER) || ratioRange(withoutRoutes(alongside), RISK).low > 1;
}
