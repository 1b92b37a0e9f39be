// What may leave by default. No list of what a secret looks like is ever complete, so this says what is surely none.
import { rememberRecent } from '../../support/memo.js';
import { toCode } from '../../support/text.js';

/** For a name, or each part of one between slashes. A passphrase is longer. */
const MAX_PART_LENGTH = 32;
const MAX_NAME_LENGTH = 64;
/** A random token has 16 characters or more, and a word seldom has. */
const LOWER = String.raw`(?:\p{Ll}\p{M}?){1,15}`;
const UPPER = String.raw`(?:\p{Lu}\p{M}?){1,15}`;
const CASELESS = String.raw`\p{Lo}[\p{Lo}\p{Lm}\p{M}]{0,14}`;
/** A random token changes case all the time, so a hump of two letters must be a word. */
const HUMP = String.raw`\p{Lu}\p{Ll}{2,15}|As|At|By|Id|In|No|Of|On|Or|To|Up`;
const CAMEL = String.raw`\p{Lu}?${LOWER}(?:${HUMP})*\p{Lu}{0,3}`;
/** Such as `v2`, `a11y`, `4o` and `2FA`. */
const WORD = String.raw`(?:${CAMEL}|${UPPER}|${CASELESS})(?:\d{1,4}[a-z]{0,4})?|\d{1,8}(?:[a-z]{0,4}|[A-Z]{1,2})`;
const WORDS = /* @__PURE__ */ new RegExp(String.raw`^(?:(?:${WORD})(?:[-_.](?!$)|$))+$`, 'u');

/** Such as `1h30m`, `PT30S`, `512Mi`, `1920x1080`, `2xlarge` and the middle of an ISO time. */
const QUANTITY =
  /^((\d{1,4}(ms|[wdhms]))+|P(\d{1,4}[YMWD])*(T(\d{1,4}[HMS])+)?|\d{1,6}[KMGTP]iB?|\d{1,4}x\d{1,4}[BKM]?|\d\d?xlarge|\d\dT\d\d)$/;
/** Before a name: a sign, a path's root, a currency or a version's range. After it: a percent sign or a last slash. */
const AFFIXES = /^([-+/.$€£^~]|[<>]=?)|[%/]$/g;
/** A colon could also part a user from a password, so only a short tag follows one. A plus only follows a version or a zone. */
const SEPARATOR = /[-_./]|:(?=\d\d?(?!\d)|\d{3}[bm]|latest)|(?<=\d\.\d+|:\d\d|UTC|GMT|Etc\/GMT)\+/;
const COLOUR = /^#([\da-f]{3,4}|[\da-f]{6}|[\da-f]{8})$/i;
/** A host with a path, whose last part may be a webhook's key. */
const BARE_URL = /^[^/]*\.\p{L}{2,}(:\d+)?\//u;

const IP_ADDRESS = /(\d{1,3}\.){3}\d|([\da-f]{1,4}:){5}|(^|[^a-z\d])[\da-f]{0,4}::[\da-f]{0,4}($|[^a-z\d])/i;
const MAIL_OR_URL = /\S(@|%40)[^\s@]+\.\p{L}{2}|\w(:\/\/|%3A%2F%2F)|\bwww\./iu;
/** The number of a phone, a card or an account. A date has eight digits. */
const LONG_NUMBER = /^([-+/]|[A-Z]{2})?(\d[-_./:]?){9,}$/;
const OPAQUE_ID =
  /^([\da-fA-F]{8}(-[\da-fA-F]{4}){3}-[\da-fA-F]{12}|(([A-Za-z][a-z]{0,11}|[A-Z]{2,8})[-_:]?)?\d{1,8})$/;

const SECRET_WORD =
  /pass(word|wd|phrase|code)|secret(?!ar)|token(?!i[sz])|credential|(api|access|auth|client|encryption|licen[cs]e|master|private|sdk|signing|ssh)_?key|(^|[_\d])(pass|pwd|pin(_?code)?)(?![a-z])/;
const LAST_SECRET_WORD = /* @__PURE__ */ new RegExp(String.raw`(${SECRET_WORD.source})s?(_?v?\d+)*$`);

/** A random token can be spelled like words by chance. But words are not so long, and can be spoken. */
const LIKE_A_TOKEN = /[a-z\d]{16}|^(?=.{16}).*[b-df-hj-np-tv-xzB-DF-HJ-NP-TV-XZ]{6}/;

const isNumberOrAddress = (text: string): boolean => LONG_NUMBER.test(text) || IP_ADDRESS.test(text);

/** Whether the text is a few short words, such as `dark-blue`, `newCheckout` or `gpt-4o`. */
export const isWords = (text: string): boolean =>
  text.length <= MAX_PART_LENGTH && WORDS.test(text) && !isNumberOrAddress(text);

/** Whether the text is a few short words or quantities as a program spells them, such as `openai/gpt-4o` or `1h30m`. */
export const isName = /* @__PURE__ */ rememberRecent((text) => {
  if (text.length > MAX_NAME_LENGTH || isNumberOrAddress(text) || BARE_URL.test(text)) return false;
  if (LIKE_A_TOKEN.test(text)) return false;
  if (COLOUR.test(text) || text === '*' || text === '/') return true;
  const words = text.replace(AFFIXES, '').split(SEPARATOR);
  const isShort = text.split('/').every((part) => part.length <= MAX_PART_LENGTH);
  return isShort && words.every((word) => WORDS.test(word) || QUANTITY.test(word));
});

/** A boolean, a number, a name, or nothing at all. */
export function isPlain(value: unknown): boolean {
  if (typeof value === 'string') return value === '' || isName(value);
  return typeof value !== 'object' || value === null;
}

/** Whether the id says nothing of its user, and is no key to anything. */
export const isOpaqueId = (id: string): boolean => OPAQUE_ID.test(id);

/** Whether the text has a mail address, an IP address or a URL in it. */
export const holdsAddress = (text: string): boolean => MAIL_OR_URL.test(text) || IP_ADDRESS.test(text);

/** What a flag's key says of its value: that it `is` a secret, or that it `may` be one. A password can be a plain word. */
export type Secrecy = 'is' | 'may' | false;

const secrecyOfKey = /* @__PURE__ */ rememberRecent((flagKey): Secrecy | 'counts' => {
  const words = toCode(flagKey) ?? '';
  if (words.endsWith('tokens')) return 'counts';
  // Odd capitals, as in `passWord`, part a word in two.
  const spellings = [words, flagKey.toLowerCase()];
  if (spellings.some((text) => LAST_SECRET_WORD.test(text))) return 'is';
  return spellings.some((text) => SECRET_WORD.test(text)) && 'may';
});

export function secrecyOf(flagKey: string, value: unknown): Secrecy {
  if (typeof value === 'boolean' || value === null || value === undefined) return false;
  const secrecy = secrecyOfKey(flagKey);
  // `max-tokens` is a number of them, and `api-tokens` a list.
  if (typeof value === 'number') return secrecy === 'is' && secrecy;
  return secrecy === 'counts' ? 'is' : secrecy;
}
