// Some providers name a variant after its value.
import { leavesOf } from './leaves.js';

/** A variant this long that is found inside the value was cut from it. A shorter one, such as `prod`, is a name. */
const MIN_EXCERPT_LENGTH = 12;
/** A shorter part of the value turns up inside a word by chance. */
const MIN_PART_LENGTH = 4;
/** It begins with ASCII, or is printable up to a last character that may have been cut. */
const TEXT = /^[ -~]{4}|^[^\p{C}\ufffd]{4,}\ufffd?$/u;

/** Whether the variant gives away the value or a part of it: in any case, as JSON, or encoded for a URL or in base64. */
export function spells(variant: string, value: unknown): boolean {
  if (typeof value === 'string' && value !== '' && variant.includes(value)) return true;
  const isObject = typeof value === 'object' && value !== null;
  const parts = isObject ? leavesOf([value]) : [String(value)].filter(Boolean);
  if (!parts) return true;
  // Any name is base64 of something, so a decoding counts only if it is a part, or reads as text.
  const decoded = fromBase64(variant).filter(
    (text) => parts.includes(text) || (variant.length >= 8 && TEXT.test(text)),
  );
  // A name has no escapes, so what has them is taken for the value, and is not decoded.
  return [variant, ...decoded].some(
    (text) => /^\s*["[{]|[[{]\s*["']|\\|%[\da-f]{2}/i.test(text) || parts.some((part) => quotes(text, part)),
  );
}

function quotes(variant: string, valuePart: string): boolean {
  const text = variant.toLowerCase().replace(/(…|\.{3})$/, '');
  const part = valuePart.toLowerCase();
  if (text.length >= MIN_EXCERPT_LENGTH && part.includes(text)) return true;
  return part.length >= MIN_PART_LENGTH ? text.includes(part) : text.split(/[^\p{L}\p{N}]/u).includes(part);
}

/** What the variant stands for if it is base64: of Latin-1, as `btoa` writes it, or of UTF-8. */
function fromBase64(variant: string): string[] {
  if (!/^[\w+/-]+={0,2}$/.test(variant)) return [];
  // `atob` knows neither the URL-safe digits nor a last group of one.
  const digits = variant.replace(/=/g, '').replace(/-/g, '+').replace(/_/g, '/');
  const bytes = atob(digits.length % 4 === 1 ? digits.slice(0, -1) : digits);
  return [bytes, new TextDecoder().decode(Uint8Array.from(bytes, (byte) => byte.charCodeAt(0)))];
}
