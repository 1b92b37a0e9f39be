import type { EvaluationContext } from '@openfeature/core';
import { REDACTED } from '../names.js';
import { leavesOf } from '../support/leaves.js';
import { cut, MAX_TEXT_LENGTH, wholeText } from '../support/text.js';

/** Text that must not be quoted, and where it counts as quoted. A short one turns up in any text by chance. */
export interface Secret {
  text: string;
  where: 'anywhere' | 'as a word' | 'in quotes';
}

/** For what the user has hidden by an option. */
export function hiddenSecret(text: string): Secret {
  return { text, where: text.length >= 4 ? 'anywhere' : 'as a word' };
}

/** For a field that merely might be personal. Scripts other than Latin say more in two characters. */
export function fieldSecret(text: string): Secret {
  if (text.length >= 6) return { text, where: 'anywhere' };
  return { text, where: text.length >= 3 || /^[^ -~]{2}/.test(text) ? 'as a word' : 'in quotes' };
}

/** The fields of the contexts, but for their targeting keys. `undefined` if they cannot all be read. */
export function contextSecrets(contexts: EvaluationContext[]): Secret[] | undefined {
  return leavesOf(contexts.map((context) => ({ ...context, targetingKey: undefined })))?.map(fieldSecret);
}

/** Error text with `[REDACTED]` in place of each secret, and bounded. */
export function mask(value: unknown, secrets: Secret[], limit: number = MAX_TEXT_LENGTH): string | undefined {
  const text = wholeText(value);
  if (text === undefined) return undefined;
  // Secrets may overlap, so all are found before any is replaced.
  let masked: Uint8Array | undefined;
  for (const secret of secrets) {
    for (const [start, end] of quotations(text, secret, limit)) (masked ??= new Uint8Array(limit)).fill(1, start, end);
  }
  if (!masked) return cut(text, limit);

  let result = '';
  for (let index = 0; index < Math.min(text.length, limit); index++) {
    if (!masked[index]) result += text[index];
    else if (!masked[index - 1]) result += REDACTED;
  }
  return cut(text.length > limit ? `${result.replace(/[\ud800-\udbff]$/, '')}…` : result, limit);
}

/** Each place before `limit` at which the text quotes the secret: as it is, or escaped for JSON or a URL. */
export function quotations(text: string, { text: secret, where }: Secret, limit: number): [number, number][] {
  const places: [number, number][] = [];
  // Each way of escaping leaves one of these marks, and most text has none.
  const hasEscapes = text.includes('\\') || text.includes('%') || text.includes('+');
  for (const spelling of hasEscapes ? spellingsOf(secret) : [secret]) {
    // Long enough to hold a secret that begins just before the limit.
    const head = text.slice(0, limit + spelling.length);
    for (let start = head.indexOf(spelling); start >= 0 && start < limit;) {
      const end = start + spelling.length;
      const quoted = where === 'anywhere' || standsAlone(head, start, end, where);
      if (quoted) places.push([start, end]);
      start = head.indexOf(spelling, quoted ? end : start + 1);
    }
  }
  return places;
}

function spellingsOf(secret: string): Iterable<string> {
  if (/^[\w.-]*$/.test(secret)) return [secret];
  // `encodeURIComponent` throws on half a surrogate pair.
  const inUrl = /\p{Surrogate}/u.test(secret) ? secret : encodeURIComponent(secret);
  return new Set([secret, JSON.stringify(secret).slice(1, -1), inUrl, inUrl.replaceAll('%20', '+')]);
}

function standsAlone(text: string, start: number, end: number, where: Secret['where']): boolean {
  const neighbours = text.charAt(start - 1) + text.charAt(end);
  if (where === 'in quotes') return ['""', "''", '``'].includes(neighbours);
  // A stack's frames hold paths and line numbers, and no data.
  const inFrame = text.startsWith('    at ', text.lastIndexOf('\n', start) + 1);
  return !inFrame && !/[A-Za-z0-9]/.test(neighbours);
}
