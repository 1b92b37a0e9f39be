// What may leave by default. No list of what a secret looks like is ever complete, so this says what is surely none.
import { rememberRecent } from '../../support/memo.js';

const MAX_NAME_LENGTH = 32;
/** A random token has 16 characters or more, and a word seldom has. */
const LOWER = String.raw`(?:\p{Ll}\p{M}?){1,15}`;
const UPPER = String.raw`(?:\p{Lu}\p{M}?){1,15}`;
const CASELESS = String.raw`\p{Lo}[\p{Lo}\p{Lm}\p{M}]{0,14}`;
/** A random token changes case all the time, so a hump of two letters must be a word. */
const HUMP = String.raw`\p{Lu}\p{Ll}{2,15}|As|At|By|Id|In|No|Of|On|Or|To|Up`;
const CAMEL = String.raw`\p{Lu}?${LOWER}(?:${HUMP})*\p{Lu}{0,3}`;
/** Such as `v2`, `a11y`, `4o` and `2FA`. */
const WORD = String.raw`(?:${CAMEL}|${UPPER}|${CASELESS})(?:\d{1,4}[a-z]{0,4})?|\d{1,8}(?:[a-z]{0,4}|[A-Z]{1,2})`;
const NAME = /* @__PURE__ */ new RegExp(String.raw`^(?:(?:${WORD})(?:[-_. ](?!$)|$))+$`, 'u');

const IP_ADDRESS = /(\d{1,3}\.){3}\d|([\da-f]{1,4}:){5}|(^|[^a-z\d])[\da-f]{0,4}::[\da-f]{0,4}($|[^a-z\d])/i;
/** The number of a phone or a card. A date has eight digits. */
const LONG_NUMBER = /^(\d[-_. ]?){9,}$/;
const OPAQUE_ID = /^[\w.:|-]{1,64}$/;
const SECRET_KEY =
  /pass(word|wd|phrase|code)|secret(?!ar)|token(?!i[sz])|credential|(api|access|auth|client|encryption|licen[cs]e|master|private|sdk|signing|ssh)[-_. ]?key|(^|[^a-z])(pass|pwd)($|[^a-z])/i;

/** Whether the text is a few short words, such as `dark-blue`, `newCheckout` or `gpt-4o`. */
export const isName = /* @__PURE__ */ rememberRecent(
  (text) => text.length <= MAX_NAME_LENGTH && NAME.test(text) && !LONG_NUMBER.test(text) && !IP_ADDRESS.test(text),
);

/** A boolean, a number, a name, or nothing at all. */
export function isPlain(value: unknown): boolean {
  if (typeof value === 'string') return value === '' || isName(value);
  return typeof value !== 'object' || value === null;
}

/** Whether the id says nothing of its user, unlike an address or a name. */
export function isOpaqueId(id: string): boolean {
  return OPAQUE_ID.test(id) && !IP_ADDRESS.test(id);
}

const saysSecret = /* @__PURE__ */ rememberRecent((flagKey) => SECRET_KEY.test(flagKey));

/** Whether a flag's key says that its text or object is a secret. A password can be a plain word. */
export function holdsSecret(flagKey: string, value: unknown): boolean {
  return (typeof value === 'string' || (typeof value === 'object' && value !== null)) && saysSecret(flagKey);
}
