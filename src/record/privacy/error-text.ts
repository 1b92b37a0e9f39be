import { REDACTED } from '../../names.js';
import { cut, MAX_TEXT_LENGTH, wholeText } from '../../support/text.js';
import { quotationsOf } from './quotations.js';
import { readingsOf } from './readings.js';
import type { Secret } from './secrets.js';

/** Nested encoders can spell one character with dozens. */
const MAX_ESCAPE_LENGTH = 64;

/** Error text with `[REDACTED]` in place of each secret, and bounded. `undefined` if its escapes cannot all be undone. */
export function mask(value: unknown, secrets: Secret[], limit: number = MAX_TEXT_LENGTH): string | undefined {
  const text = wholeText(value);
  if (text === undefined) return undefined;
  if (secrets.length === 0) return cut(text, limit);

  // Enough of the text to hold a secret that begins just before the limit.
  const longest = secrets.reduce((length, secret) => Math.max(length, secret.text.length), 0);
  const readings = readingsOf(text.slice(0, limit + longest * MAX_ESCAPE_LENGTH));
  if (!readings) return undefined;

  // Secrets may overlap, so all are found before any is replaced.
  let masked: Uint8Array | undefined;
  const quotations = quotationsOf(secrets);
  for (const reading of readings) {
    // Undoing escapes only shortens a text, so what begins past the limit in a reading does so in the text too.
    for (const { start, end } of quotations(reading.text, limit)) {
      masked ??= new Uint8Array(Math.min(text.length, limit));
      masked.fill(1, reading.origin(start), reading.origin(end));
    }
  }
  return cut(masked ? replaceMasked(text, masked) : text, limit);
}

/** `masked` has a 1 for each character to replace, and ends where the text is to be cut. */
function replaceMasked(text: string, masked: Uint8Array): string {
  let result = '';
  for (let index = 0; index < masked.length; index++) {
    if (!masked[index]) result += text[index];
    else if (!masked[index - 1]) result += REDACTED;
  }
  return text.length > masked.length ? `${result.replace(/[\ud800-\udbff]$/, '')}…` : result;
}
