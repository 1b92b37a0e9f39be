import type { EvaluationDetails, FlagValue } from '@openfeature/core';
import { REDACTED } from '../../names.js';
import { wholeText } from '../../support/text.js';
import { leavesOf } from './leaves.js';
import { quotationsOf } from './quotations.js';
import { readingsOf } from './readings.js';
import { fieldSecret, hiddenSecret, withSpaces } from './secrets.js';

/** A variant this long that is found inside the value was cut from it. A shorter one, such as `prod`, is a name. */
const MIN_EXCERPT_LENGTH = 12;
/** It begins with ASCII, or is printable up to a last character that may have been cut. */
const TEXT = /^[ -~]{4}|^[^\p{C}\ufffd]{4,}\ufffd?$/u;

/** The details of a redacted flag. Some providers name a variant after its value, and that goes too. */
export function redact(details: EvaluationDetails<FlagValue>): EvaluationDetails<FlagValue> {
  const variant = wholeText(details.variant);
  const shown = variant !== undefined && spells(variant, details.value) ? REDACTED : variant;
  return { ...details, value: REDACTED, variant: shown, errorMessage: undefined };
}

/** Whether the variant gives away the value or a part of it: in any case, as JSON, or encoded for a URL or in base64. */
function spells(variant: string, value: unknown): boolean {
  if (typeof value === 'string' && value !== '' && variant.includes(value)) return true;
  const isObject = typeof value === 'object' && value !== null;
  const parts = isObject ? leavesOf([value]) : [String(value)].filter(Boolean);
  const unescaped = readingsOf(variant)?.map(({ text }) => text);
  if (!parts || !unescaped) return true;
  // Any name is base64 of something, so a decoding counts only if it is a part, or reads as text.
  const decoded = fromBase64(variant).filter(
    (text) => parts.includes(text) || (variant.length >= 8 && TEXT.test(text)),
  );
  const readings = [...unescaped, ...decoded].map((reading) => reading.toLowerCase());
  const secrets = parts.map((part) => (isObject ? fieldSecret : hiddenSecret)(part.toLowerCase()));

  return readings.some((reading) => {
    if (isObject && /^\s*[[{]|[[{]\s*["']/.test(reading)) return true;
    if (quotationsOf(secrets)(reading).length > 0) return true;
    const excerpt = withSpaces(reading).replace(/(…|\.{3})$/, '');
    return excerpt.length >= MIN_EXCERPT_LENGTH && secrets.some((secret) => secret.text.includes(excerpt));
  });
}

/** What the variant stands for if it is base64: of Latin-1, as `btoa` writes it, or of UTF-8. */
function fromBase64(variant: string): string[] {
  if (!/^[\w+/-]+={0,2}$/.test(variant)) return [];
  // `atob` knows neither the URL-safe digits nor a last group of one.
  const digits = variant.replace(/=/g, '').replace(/-/g, '+').replace(/_/g, '/');
  const bytes = atob(digits.length % 4 === 1 ? digits.slice(0, -1) : digits);
  return [bytes, new TextDecoder().decode(Uint8Array.from(bytes, (byte) => byte.charCodeAt(0)))];
}
