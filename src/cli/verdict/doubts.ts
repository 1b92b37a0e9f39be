// What keeps a variant that is not worse from being fine.
import { sumBy } from 'es-toolkit';
import { OTHER } from '../../names.js';
import { highest } from '../lists.js';
import { failedOf } from '../types.js';
import { byRoute, type Cell, hasBothSides, mergeSide, pool, type Sample, withoutRoutes } from './cells.js';
import { byChanceAlone, type Comparison, exceeds, find, type Finding, holdsAmongFlags } from './comparison.js';
import { FEW_USERS, LATEST_MINUTES, MIN_MINUTES, MOSTLY } from './constants.js';
import { intervalOf, type Look, NO_NOISE } from './interval.js';
import { ERRORS, type Measure, TIME } from './measures.js';
import { partsOf } from './parts.js';

export type Doubt =
  | { reason: 'no-times' | 'all-failing' | 'unattributed' }
  | { reason: 'unmatched-route'; route: string }
  | { reason: 'leaning' | 'users-differ' | 'few-users' | 'no-proof'; finding: Finding }
  | { reason: 'too-little'; isNewShare: boolean; finding?: Finding; minutesMore?: number };

export const WHOLE: Look = { strength: 'sure', parts: 1 };

/** The variant's present share: its first minute also has requests from before it, and is not counted. */
export interface Present {
  after: number;
  minutes: number;
  isNew: boolean;
}

/** @param findings those of the whole at the present share, for each measure that has cells there */
export function findDoubt(
  comparison: Comparison,
  measures: Measure[],
  findings: Finding[],
  present: Present,
): Doubt | undefined {
  const after = Math.min(present.after, comparison.traffic.last - LATEST_MINUTES.short);
  const recent = (measure: Measure): Cell[] => comparison.cellsOf(measure).filter(({ minute }) => minute > after);
  for (const measure of measures) {
    const doubt =
      signIn(comparison, measure, recent(measure)) ?? signOutsideCells(comparison, measure, recent(measure));
    if (doubt) return doubt;
  }

  const { ended } = comparison.traffic;
  const hasTimes = ended.some(({ successSeconds, buckets }) => successSeconds > 0 && buckets.length > 0);
  if (!hasTimes && ended.some((row) => row.requests > failedOf(row))) return { reason: 'no-times' };
  const errors = findings.find(({ measure }) => measure === ERRORS);
  const lacksTime = !findings.some(({ measure }) => measure === TIME);
  // Only a fix of a baseline that mostly fails is excused from a comparison of times.
  if (!errors || (lacksTime && errors.base <= MOSTLY)) return { reason: 'too-little', isNewShare: present.isNew };
  if (lacksTime && errors.high >= 0) return { reason: 'all-failing' };

  const toProve = findings.filter(({ measure }) => measure.needsProof);
  const errorCells = comparison.cellsOf(ERRORS).filter(({ minute }) => minute > present.after);
  if (failuresLoseTheirRoute(errorCells)) {
    const overAll = find(comparison, ERRORS, { cells: withoutRoutes(errorCells).filter(hasBothSides) }, WHOLE);
    if (overAll.added > overAll.tolerated) return { reason: 'unattributed' };
    toProve.push(overAll);
  }
  return lackOfProof(
    toProve.filter(({ high, tolerated }) => high >= tolerated),
    present,
  );
}

/** In the whole, more than the tolerance is a sign by itself. Among many parts, some always have that by chance. */
function signIn(comparison: Comparison, measure: Measure, cells: Cell[]): Doubt | undefined {
  const parts = partsOf(cells.filter(hasBothSides), comparison.traffic.last);
  const part = parts.find(
    (part, index) =>
      exceeds(comparison, measure, part.cells) &&
      (index === 0 || find(comparison, measure, part, { strength: 'sign', parts: parts.length }).low > 0),
  );
  if (!part) return undefined;
  const finding = find(comparison, measure, part, WHOLE);
  const { noise, added, low, leeway } = finding;
  if (!noise || comparison.unit !== 'user') return { reason: 'leaning', finding };
  const isBeyondUsers = low + leeway - noise.leeway > 0 && holdsAmongFlags(comparison, finding, WHOLE);
  if (isBeyondUsers || byChanceAlone(finding, WHOLE).low <= 0) return { reason: 'leaning', finding };
  return { reason: noise.ofFewUsers > FEW_USERS.share * added ? 'few-users' : 'users-differ', finding };
}

/** Requests with nothing beside them in their cell are held against the baseline of their route, or else of all routes. */
function signOutsideCells(comparison: Comparison, measure: Measure, cells: Cell[]): Doubt | undefined {
  const routes = measure.needsProof ? byRoute(cells) : [];
  const ofAllRoutes = mergeSide(cells, 'baseline');
  for (const ofRoute of routes) {
    const own = mergeSide(ofRoute, 'baseline');
    const signOf = (variant: Sample): Finding | undefined => {
      const cells = [{ ...ofRoute[0], variant, baseline: own.count > 0 ? own : ofAllRoutes }].filter(hasBothSides);
      if (!exceeds(comparison, measure, cells)) return undefined;
      const part = { cells, service: ofRoute[0].place.service, route: ofRoute[0].route };
      const finding = find({ ...comparison, noiseOf: () => NO_NOISE }, measure, part, {
        strength: 'sign',
        parts: routes.length,
      });
      return finding.low > 0 ? finding : undefined;
    };
    if (signOf(mergeSide(ofRoute, 'unknown'))) return { reason: 'unattributed' };
    const finding = signOf(
      mergeSide(
        ofRoute.filter((cell) => !hasBothSides(cell)),
        'variant',
      ),
    );
    if (finding)
      return own.count > 0 ? { reason: 'leaning', finding } : { reason: 'unmatched-route', route: ofRoute[0].route };
  }
  return undefined;
}

/** A folded or missing route can hold the failures of all routes. Both sides then fail alike there, however many each has. */
function failuresLoseTheirRoute(cells: Cell[]): boolean {
  return byRoute(cells).some((ofRoute) => {
    const sides = [mergeSide(ofRoute, 'variant'), mergeSide(ofRoute, 'baseline')];
    return ofRoute[0].route === OTHER || sumBy(sides, ({ count, mean }) => count * (mean - MOSTLY)) > 0;
  });
}

function lackOfProof(unproved: Finding[], { minutes, isNew }: Present): Doubt | undefined {
  if (unproved.length === 0 && minutes >= MIN_MINUTES) return undefined;
  const finding = unproved.find(({ noise }) => noise);
  const hasEnough = (one: Finding): boolean => byChanceAlone(one, WHOLE).high - one.added < one.tolerated;
  if (finding && minutes >= MIN_MINUTES && unproved.every(hasEnough)) return { reason: 'no-proof', finding };

  const needed = Math.max(MIN_MINUTES, minutes * highest(unproved, timesAsMuchFor));
  const minutesMore = finding || needed === Infinity ? undefined : Math.max(1, Math.ceil(needed - minutes));
  return { reason: 'too-little', isNewShare: isNew, finding, minutesMore };
}

/** How many times as much data a proof would take. Near the tolerance that swings wildly, and is not known. */
function timesAsMuchFor({ measure, part, added, high, tolerated }: Finding): number {
  if (added > tolerated / 2) return Infinity;
  const { variant, baseline } = pool(part.cells);
  const marginWith = (times: number): number => {
    const more = {
      variant: { ...variant, count: times * variant.count },
      baseline: { ...baseline, count: times * baseline.count },
    };
    const cells = part.cells.slice(0, 1).map((cell) => ({ ...cell, ...more }));
    return intervalOf(measure, cells, tolerated, WHOLE, NO_NOISE).high - added;
  };
  // Bursts and users widen the margin, and will go on doing so.
  const room = ((tolerated - Math.max(0, added)) * marginWith(1)) / (high - added);
  let times = 1;
  while (marginWith(times) > room) times *= 1.1;
  return times;
}
