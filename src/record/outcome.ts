import type { EvaluationDetails, FlagValue, HookContext } from '@openfeature/core';
import { toCode, toText, wholeText } from './text.js';

export type Details = EvaluationDetails<FlagValue>;

/** What an evaluation came to, before any option applies. */
export interface Outcome {
  variant: string | undefined;
  reason: string;
  /** Set if, and only if, the evaluation failed. */
  errorType: string | undefined;
}

export function outcomeOf(details: Details): Outcome {
  const reason = toCode(details.reason) ?? 'unknown';
  const failed = details.errorCode || reason === 'error';
  return {
    variant: toText(details.variant),
    reason,
    errorType: failed ? (toCode(details.errorCode || undefined) ?? 'general') : undefined,
  };
}

/** Whom the flag was evaluated for, before any option applies. */
export function subjectOf(hookContext: HookContext, details: Details): string | undefined {
  return wholeText(details.flagMetadata?.contextId) ?? wholeText(hookContext.context.targetingKey);
}
