import { KEY } from '../names.js';
import type { RequestsOptions } from '../options/types.js';
import type { Evaluation } from '../record/evaluation.js';
import { isFallback } from '../record/fallback.js';
import type { Gate } from '../record/gate.js';
import { requestIn } from '../requests/request.js';
import { activeContext } from '../sdks/otel-context.js';
import { digest, matchesAny, toText } from '../support/text.js';

/**
 * Without variants, all requests of a flag make one series, and the flag looks harmless. This warns once, when a measured
 * flag serves a second value that `valueAsVariant` could tell from the first.
 */
export function variantCheck(
  measured: RequestsOptions['flags'],
  valueAsVariant: unknown,
  gate: Gate,
): ((evaluation: Evaluation) => void) | undefined {
  if (valueAsVariant === false) return undefined;
  /** By admitted key, so it is bounded. Gone once the warning is out. */
  let firstValues: Map<string, string> | undefined = new Map();

  return (evaluation) => {
    const { details, hookContext } = evaluation;
    const { value } = details;
    if ((typeof value !== 'string' && typeof value !== 'number') || value === '') return;
    if (!firstValues || toText(details.variant) !== undefined || isFallback(hookContext, details)) return;
    const request = requestIn(activeContext());
    const flag = request?.measured.get(String(evaluation.record.labels[KEY]));
    if (!flag || flag.variant !== undefined || evaluation.record.hasVariant) return;
    const { key } = flag;
    if (gate.hidesValueOf(hookContext.flagKey) || (measured && !matchesAny(measured, key))) return;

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
