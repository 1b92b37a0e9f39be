// What goes out in place of a value or an id that is not plain.
import { REDACTED } from '../../names.js';
import { boundedJson } from '../../support/json.js';
import { rememberRecent } from '../../support/memo.js';
import { hash16, hash64 } from '../../support/text.js';
import { isName, isOpaqueId } from './plain.js';

/** Values that differ only past this have one fingerprint. */
const MAX_FINGERPRINTED_LENGTH = 16_384;
const FINGERPRINT = /^#[\da-f]{4}$/;

/** `#` and four hex digits: enough to tell a flag's values apart, and too few to confirm a guess. */
export function fingerprintOf(value: unknown): string | undefined {
  const text =
    typeof value === 'string' ? value.slice(0, MAX_FINGERPRINTED_LENGTH) : boundedJson(value, MAX_FINGERPRINTED_LENGTH);
  return text === undefined ? undefined : `#${hash16(text).toString(16).padStart(4, '0')}`;
}

/** A record's value as a label. The options may have let any text into the record, and a label is always short. */
export function labelOfValue(value: unknown): string | undefined {
  if (typeof value !== 'string') return value?.toString();
  return value === REDACTED || FINGERPRINT.test(value) || isName(value) ? value : fingerprintOf(value);
}

/** An opaque id as it is, and the first 16 hex digits of any other's SHA-256, by which support can still find a user. */
export const publicId = /* @__PURE__ */ rememberRecent((id) => (isOpaqueId(id) ? id : hash64(id)));
