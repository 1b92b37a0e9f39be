import type { EvaluationContext } from '@openfeature/core';
import { leavesOf } from './leaves.js';

/** Text that must not be quoted, and where it counts as quoted. A short one turns up in any text by chance. */
export interface Secret {
  text: string;
  where: 'anywhere' | 'as a word' | 'in quotes';
}

/** Where a text quotes a secret. */
export interface Quotation {
  start: number;
  end: number;
}

/** With up to this many secrets, one search for each is the quickest way. */
const FEW_SECRETS = 32;

/** For what the user has hidden by an option. */
export function hiddenSecret(text: string): Secret {
  return { text: withSpaces(text), where: text.length >= 4 ? 'anywhere' : 'as a word' };
}

/** For a field that merely might be personal. Scripts other than Latin say more in two characters. */
export function fieldSecret(field: string): Secret {
  const text = withSpaces(field);
  if (text.length >= 6) return { text, where: 'anywhere' };
  return { text, where: text.length >= 3 || /^[^ -~]{2}/.test(text) ? 'as a word' : 'in quotes' };
}

/** The fields of the contexts, but for their targeting keys. `undefined` if they cannot all be read. */
export function contextSecrets(contexts: EvaluationContext[]): Secret[] | undefined {
  const fields: unknown[] = [];
  for (const context of contexts) {
    for (const name in context) if (name !== 'targetingKey') fields.push(context[name]);
  }
  return leavesOf(fields)?.map(fieldSecret);
}

/** A form writes a space as `+`, so the two count as one character. */
export function withSpaces(text: string): string {
  return text.includes('+') ? text.replaceAll('+', ' ') : text;
}

/** Each place at which the text quotes one of the secrets, character for character. */
export function quotations(written: string, secrets: Secret[]): Quotation[] {
  const text = withSpaces(written);
  const found: Quotation[] = [];
  let withoutFrames: string | undefined;

  function check({ text: secret, where }: Secret, start: number): void {
    const end = start + secret.length;
    const neighbours = text.charAt(start - 1) + text.charAt(end);
    if (where === 'in quotes' && !['""', "''", '``'].includes(neighbours)) return;
    if (where === 'as a word') {
      if (/[A-Za-z0-9]/.test(neighbours)) return;
      // A stack's frames hold paths and line numbers, and no data.
      withoutFrames ??= text.replace(/^ {4}at .*/gm, (frame) => '\0'.repeat(frame.length));
      if (!withoutFrames.startsWith(secret, start)) return;
    }
    found.push({ start, end });
  }

  if (secrets.length <= FEW_SECRETS) searchForEach(text, secrets, check);
  else searchByLength(text, secrets, check);
  return found;
}

type OnMatch = (secret: Secret, start: number) => void;

function searchForEach(text: string, secrets: Secret[], onMatch: OnMatch): void {
  for (const secret of secrets) {
    // A long secret that overlaps itself, such as a run of one letter, would match at every index.
    const step = secret.where === 'anywhere' ? secret.text.length : 1;
    for (let at = text.indexOf(secret.text); at >= 0; at = text.indexOf(secret.text, at + step)) onMatch(secret, at);
  }
}

/** A context can hold thousands of ids. One pass over the text finds all that have the same length. */
function searchByLength(text: string, secrets: Secret[], onMatch: OnMatch): void {
  const byLength = new Map<number, Map<string, Secret>>();
  for (const secret of secrets) {
    const group = byLength.get(secret.text.length) ?? new Map<string, Secret>();
    byLength.set(secret.text.length, group);
    // The hidden secrets come last, and count in more places than a field with the same text.
    group.set(secret.text, secret);
  }
  for (const [length, group] of byLength) {
    if (group.size <= FEW_SECRETS) {
      searchForEach(text, [...group.values()], onMatch);
      continue;
    }
    for (let start = 0; start + length <= text.length; start++) {
      const secret = group.get(text.slice(start, start + length));
      if (secret) onMatch(secret, start);
    }
  }
}
