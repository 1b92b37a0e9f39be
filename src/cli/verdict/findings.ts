// What a rule can find. Nothing removes or softens a finding, so a new rule can never open the gate.
import type { Gap } from './gaps.js';

export type Advice = 'roll-back' | 'hold' | 'wait' | 'go-on';

/** The reasons of each advice, the worst first. print/reasons.ts has the words of each. */
const REASONS = {
  'roll-back': ['worse'],
  hold: [
    ...(['unreadable', 'overflow', 'resets', 'environments', 'stopped', 'rolled-back'] as const),
    ...(['no-metrics', 'no-flag', 'no-variant', 'not-found', 'unnamed-variants', 'not-measured'] as const),
    ...(['not-served', 'no-baseline', 'no-history', 'no-amount'] as const),
    ...(['few-users', 'pile-up', 'new-flag', 'no-past'] as const),
    ...(['unattributed', 'no-times', 'restarts', 'service-worse', 'requests-lost', 'all-failing', 'overlaps'] as const),
    ...([
      'trade',
      'warming-up',
      'users-differ',
      'leaning',
      'most-users',
      'unmatched-route',
      'hidden',
      'unchanged',
    ] as const),
  ],
  wait: ['too-early', 'too-little', 'no-proof'],
  'go-on': ['fine'],
} as const;

export type Reason = (typeof REASONS)[Advice][number];

/** The holds that the alert FlagVariantHeld fires for. */
export const HELD: Reason[] = ['few-users', 'pile-up', 'new-flag'];

/** Why a gap may not be the variant's doing: its `users` had it before, it has `always` been there, or nothing tells. */
export type Excuse = 'users' | 'always' | 'no-past' | 'new-flag';

export interface Finding {
  reason: Reason;
  /** Absent if it speaks of the flag as a whole. */
  service?: string;
  gap?: Gap;
  excuse?: Excuse;
  /** What its words need: a minute, a share or count, and a name or text with others that were perhaps meant. */
  minute?: number;
  figure?: number;
  name?: string;
  near?: string[];
  hasRecovered?: boolean;
}

const ADVICES = Object.keys(REASONS) as Advice[];
export const ALL_REASONS: readonly Reason[] = Object.values(REASONS).flat();

export function adviceOf({ reason }: Finding, accepted: string[] = []): Advice {
  if (accepted.includes(reason)) return 'go-on';
  return ADVICES.find((advice) => (REASONS[advice] as readonly Reason[]).includes(reason)) ?? 'hold';
}

export function worstFirst(findings: Finding[], accepted?: string[]): Finding[] {
  const rankOf = (finding: Finding): number =>
    ADVICES.indexOf(adviceOf(finding, accepted)) * ALL_REASONS.length + ALL_REASONS.indexOf(finding.reason);
  return [...findings].sort((a, b) => rankOf(a) - rankOf(b));
}
