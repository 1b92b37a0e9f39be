// What goes out in place of a value, a name or an id that is not plain.
import { fingerprintOfText, MAX_FINGERPRINTED_LENGTH, REDACTED } from '../../names.js';
import { boundedJson } from '../../support/json.js';
import { rememberRecent } from '../../support/memo.js';
import { cut, hash64, toCode, wholeText } from '../../support/text.js';
import { holdsAddress, isName, isOpaqueId } from './plain.js';

export function fingerprintOf(value: unknown): string | undefined {
  const text = typeof value === 'string' ? value : boundedJson(value, MAX_FINGERPRINTED_LENGTH);
  return text === undefined ? undefined : fingerprintOfText(text);
}

/** A record's value as a label. The options may have let any text into the record, and a label is always short. */
export function labelOfValue(value: unknown): string | undefined {
  if (typeof value !== 'string') return value?.toString();
  // A fingerprint is spelled like a colour, and so is a name.
  return value === REDACTED || isName(value) ? value : fingerprintOf(value);
}

/** An opaque id as it is, and the first 16 hex digits of any other's SHA-256, by which support can still find a user. */
export const publicId = /* @__PURE__ */ rememberRecent((id) => (isOpaqueId(id) ? id : hash64(id)));

const withoutAddress = /* @__PURE__ */ rememberRecent((text) =>
  holdsAddress(cut(text)) ? fingerprintOfText(text) : cut(text),
);

/** What a provider or a caller has named, such as a variant or a version. If it holds an address, its fingerprint. */
export function publicText(value: unknown): string | undefined {
  const text = wholeText(value);
  return text && withoutAddress(text);
}

const codeOf = /* @__PURE__ */ rememberRecent((text) =>
  holdsAddress(cut(text)) ? fingerprintOfText(text) : (toCode(text) ?? ''),
);

/** The same for a reason or an error code, which is in lower snake_case. */
export function publicCode(value: unknown): string | undefined {
  return typeof value === 'string' ? codeOf(value) || undefined : toCode(value);
}
