import type { EvaluationContext } from '@openfeature/core';
import { leavesOf } from './leaves.js';

/** Text that must not be quoted, and where it counts as quoted. A short one turns up in any text by chance. */
export interface Secret {
  text: string;
  where: 'anywhere' | 'as a word' | 'in quotes';
}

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
