import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex, utf8ToBytes } from '@noble/hashes/utils.js';
import { rememberRecent } from './memo.js';

/** The bound on all text but a flag's value and a stack. */
export const MAX_TEXT_LENGTH = 1024;

/** Cuts text to at most `limit` characters, the last of which is then `…`. */
export function cut(text: string, limit: number = MAX_TEXT_LENGTH): string {
  return text.length <= limit ? text : shorten(text, limit);
}

function shorten(text: string, limit: number): string {
  // Half a surrogate pair is not valid UTF-8, and a collector may refuse the whole batch for it.
  const splitsPair = (text.charCodeAt(limit - 2) & 0xfc00) === 0xd800;
  // `join` copies. A slice, with or without `+`, would keep the whole of the long text alive.
  return [text.slice(0, splitsPair ? limit - 2 : limit - 1), '…'].join('');
}

/** A primitive as text of any length. Providers break their types, so anything else, and `''`, counts as absent. */
export function wholeText(value: unknown): string | undefined {
  if (typeof value === 'string') return value || undefined;
  return typeof value === 'number' || typeof value === 'boolean' || typeof value === 'bigint'
    ? String(value)
    : undefined;
}

/** A primitive as bounded text. */
export function toText(value: unknown): string | undefined {
  const text = typeof value === 'string' ? value : wholeText(value);
  return text ? cut(text) : undefined;
}

/** Cached, since providers use few codes. */
const codeOf = /* @__PURE__ */ rememberRecent((text) => cut(snakeCase(cut(text))));

/** A reason or an error code in lower snake_case. */
export function toCode(value: unknown): string | undefined {
  return typeof value === 'string' ? codeOf(value) || undefined : toText(value);
}

function snakeCase(text: string): string {
  const spaced = text.replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2').replace(/([\p{Lu}\p{N}])(\p{Lu}\p{Ll})/gu, '$1 $2');
  return (spaced.match(/[\p{L}\p{M}\p{N}]+/gu) ?? []).join('_').toLowerCase();
}

/** Whether a flag key is one of the keys, or matches one of the RegExps. */
export function matchesAny(patterns: readonly (string | RegExp)[], key: string): boolean {
  if (patterns.length === 0) return false;
  // Unlike `test`, `search` does not depend on where a global RegExp last matched.
  return patterns.some((pattern) => (typeof pattern === 'string' ? pattern === key : key.search(pattern) >= 0));
}

/** The first 16 hex digits of the text's SHA-256. */
export const hash64 = (text: string): string => bytesToHex(sha256(utf8ToBytes(text)).subarray(0, 8));

/** Short text as it is, and a hash of longer text. Unlike `cut`, it still tells texts apart by their ends. */
export const digest = (text: string): string => (text.length <= 512 ? text : hash64(text));
