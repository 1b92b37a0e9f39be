// Step 3, decide. It reads the table of estimates, and no traffic. The first rule that applies gives the verdict.
import type { Criteria } from '../types.js';
import { FEW_USERS, MIN_MINUTES, MOSTLY, NEVER_ALIKE } from './constants.js';
import { type Estimate, mayBeHarmless } from './estimate.js';
import { ERRORS, TIME } from './measures.js';
import type { TableRow } from './table.js';

export type Doubt =
  | { reason: 'no-times' | 'all-failing' | 'unattributed' | 'no-proof' }
  | { reason: 'leaning' | 'users-differ' | 'few-users' | 'unmatched-route'; estimate: Estimate }
  | { reason: 'too-little'; isNewShare: boolean };

export type Decision<Why> =
  { verdict: 'worse'; harm: Estimate } | { verdict: 'fine' } | { verdict: 'undecided'; doubt: Why };

/** What the table does not say. */
export interface Facts {
  unit: Criteria['unit'];
  /** Whole minutes at the present share and past any warm-up, and whether the window has an earlier one. */
  minutes: number;
  isNewShare: boolean;
  /** Whether requests succeeded, and the histogram has no times for them. */
  lacksTimes: boolean;
}

export function decide(table: TableRow[], { unit, minutes, isNewShare, lacksTimes }: Facts): Decision<Doubt> {
  const undecided = (doubt: Doubt): Decision<Doubt> => ({ verdict: 'undecided', doubt });

  // 1. Harm.
  const harm = table.find((row) => isHarm(row, unit));
  if (harm) return { verdict: 'worse', harm };

  // 2. A sign of harm.
  const sign = table.find((row) => row.of === 'recent' && (row.sign.low > 0 || failsFewUsers(row)));
  if (sign) return undecided(doubtOf(sign, unit));

  // 3. Something that a proof needs is missing. Only a fix of a baseline that mostly fails is excused from times.
  const errors = table.find(({ of, measure }) => of === 'present' && measure === ERRORS);
  const time = table.find(({ of, measure }) => of === 'present' && measure === TIME);
  if (lacksTimes) return undecided({ reason: 'no-times' });
  if (!errors || (!time && errors.base <= MOSTLY)) return undecided({ reason: 'too-little', isNewShare });
  if (!time && errors.high >= 0) return undecided({ reason: 'all-failing' });
  const routeless = table.find(({ of }) => of === 'routeless');
  if (routeless && routeless.added > routeless.tolerated) return undecided({ reason: 'unattributed' });
  if (minutes < MIN_MINUTES) return undecided({ reason: 'too-little', isNewShare });

  // 4. A proof, or none.
  const isProved = table.every((row) => (row.of !== 'present' && row.of !== 'routeless') || isCleared(row));
  return isProved ? { verdict: 'fine' } : undecided({ reason: 'no-proof' });
}

export const isCleared = ({ measure, added, high, tolerated }: Estimate): boolean =>
  measure.needsProof ? high < tolerated : added <= tolerated;

/** It is sure, also without its worst minutes, and by the best estimate more than is tolerated. */
function isHarm(row: TableRow, unit: Criteria['unit']): boolean {
  const { trimmed, slice, measure } = row;
  if (!trimmed) return false;
  const hasOwnCohorts = slice.kind === 'whole' && unit === 'user' && measure.ofCohort;
  const floor = hasOwnCohorts ? 0 : NEVER_ALIKE * Math.abs(trimmed.base);
  // All the minutes may show a harmless cause that the few which are left do not.
  return trimmed.low > floor && !mayBeHarmless(trimmed) && !mayBeHarmless(row);
}

const isOfFewUsers = ({ noise, added }: Estimate): boolean => (noise?.ofFewUsers ?? 0) > FEW_USERS.share * added;

/** The cohorts cannot tell a broken client from a tenant whom the variant breaks. If that is much of it, someone must look. */
function failsFewUsers(row: Estimate): boolean {
  return (
    row.measure === ERRORS &&
    row.slice.kind === 'whole' &&
    isOfFewUsers(row) &&
    row.byChance.low > Math.max(row.tolerated, FEW_USERS.errors)
  );
}

/** Why a sign is not yet harm. */
function doubtOf(estimate: Estimate, unit: Criteria['unit']): Doubt {
  const { slice, noise, low, bias, byChance } = estimate;
  if (slice.kind === 'unattributed') return { reason: 'unattributed' };
  if (slice.kind === 'unmatched') return { reason: 'unmatched-route', estimate };
  const isDownToUsers = noise && unit === 'user' && byChance.low > 0 && low + bias - noise.bias <= 0;
  if (!isDownToUsers) return { reason: 'leaning', estimate };
  return { reason: isOfFewUsers(estimate) ? 'few-users' : 'users-differ', estimate };
}
