import type { EvaluationDetails, FlagValue } from '@openfeature/core';
import { REDACTED } from '../names.js';
import { cut, wholeText } from '../support/text.js';

/** Error text with its secrets masked, then bounded. Cutting first could leave the start of a secret behind. */
export function mask(value: unknown, secrets: string[], limit?: number): string | undefined {
  let text = wholeText(value);
  for (const secret of secrets.sort((a, b) => b.length - a.length)) text = text?.replaceAll(secret, REDACTED);
  return text && cut(text, limit);
}

/** The details of a redacted flag. Some providers name a variant after its value, and that goes too. */
export function redact(details: EvaluationDetails<FlagValue>): EvaluationDetails<FlagValue> {
  const { value } = details;
  const variant = wholeText(details.variant);
  const reveals = typeof value === 'string' ? value !== '' && variant?.includes(value) : variant === wholeText(value);
  return { ...details, value: REDACTED, variant: variant && reveals ? REDACTED : variant, errorMessage: undefined };
}
