import type { SpanAttributeHookOptions } from '../../options/types.js';
import type { Evaluation } from '../../record/evaluation.js';
import { isFallback } from '../../record/fallback.js';
import type { Gate } from '../../record/gate.js';
import type { Flag } from '../../requests/flags.js';
import { digest, matchesAny } from '../../support/text.js';

export type VariantCheck = (flag: Flag, evaluation: Evaluation) => void;

/**
 * Without variants, all requests of a flag make one series, and the flag looks harmless. This warns once, when a measured
 * flag serves a second value that `valueAsVariant` could tell from the first.
 */
export function variantCheck(
  { requests, valueAsVariant }: SpanAttributeHookOptions,
  gate: Gate,
): VariantCheck | undefined {
  if (!requests || valueAsVariant === false) return undefined;
  const measured = requests === true ? undefined : requests.flags;
  /** By admitted key, so it is bounded. Gone once the warning is out. */
  let firstValues: Map<string, string> | undefined = new Map();

  return ({ key, variant }, { details, hookContext, briefRecord }) => {
    if (!firstValues || variant !== undefined || briefRecord.hasVariant || isFallback(hookContext, details)) return;
    const { value } = details;
    if (typeof value !== 'string' && typeof value !== 'number') return;
    if (value === '' || gate.hidesValueOf(hookContext.flagKey) || (measured && !matchesAny(measured, key))) return;

    const text = digest(String(value));
    if (!firstValues.has(key)) firstValues.set(key, text);
    if (firstValues.get(key) === text) return;
    firstValues = undefined;
    gate.guard.warn(
      `the provider names no variant for the flag "${key}", so requests that got different values are measured as one. ` +
        'Set the option valueAsVariant to tell them apart.',
      hookContext.logger,
    );
  };
}
