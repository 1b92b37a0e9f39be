// A provider's error may quote anything: a value, the context, a URL with its key. So only its plain words go out.
import { cut, toText, wholeText } from '../../support/text.js';
import { leavesOf } from './leaves.js';
import { isName } from './plain.js';

const MAX_STACK_LENGTH = 16_384;

/** From a quotation mark to its match. A mark is no match if it is escaped, or if the next one closes something too. */
const QUOTATION = /\B(['"`])(?:\\.|.)*?(?:\1\B(?![^'"`]*\w\1\B)|$)/;
/** From the first bracket to the last, or to the end. */
const BRACKETS = /[[{<“‘«](?:.*[\]}>”’»]|.*)/;
/** What stands between spaces. The groups of a long number are one piece. */
const PIECE = /* @__PURE__ */ new RegExp(`(?:${QUOTATION.source}|${BRACKETS.source}|\\d (?=\\d)|\\S)+`, 'gs');
const PUNCTUATION = /^\(|[.,:;!?)]{1,3}$|^[-=]$/g;
/** In a script that has no spaces, each letter is a word. */
const WORD = /\p{Lo}|[\p{Ll}\p{Lu}\p{M}\p{N}]+/gu;
/** As V8 writes one, and as Firefox and Safari do. */
const FRAME = /^ +at .*(:\d+:\d+|<anonymous>|native|index \d+)\)?$|^[^\s@]*@\w+:\/\/\S+:\d+:\d+$/;

/** Gives an error's message with `…` in place of all that may not go out. */
export type Censor = (message: unknown) => string | undefined;

/**
 * @param hidden values whose words may not go out, however plain
 * @param flagKey may go out, even in quotes
 * @returns `undefined` if the hidden values cannot all be read
 */
export function censorOf(hidden: unknown[], flagKey: string | undefined): Censor | undefined {
  const leaves = leavesOf(hidden);
  if (!leaves) return undefined;
  const hiddenWords = new Set(wordsOf(leaves.join(' ')));

  function mayGoOut(piece: string): boolean {
    const bare = piece.replace(PUNCTUATION, '');
    if (bare === '' || bare === flagKey || bare.replace(/^['"`[](.*)['"`\]]$/s, '$1') === flagKey) return true;
    return isName(bare.replace(/\b['’]\b/, '')) && !wordsOf(bare).some((word) => hiddenWords.has(word));
  }

  // A word that is cut ends in `…`, and so is not plain.
  return (message) =>
    toText(message)
      ?.replace(PIECE, (piece) => (mayGoOut(piece) ? piece : '…'))
      .replace(/…(\s+…)+/g, '…');
}

function wordsOf(text: string): string[] {
  return text.normalize().toLowerCase().match(WORD) ?? [];
}

/** The frames of a stack, without the message that it begins with, and without the query or credentials of any URL. */
export function framesOf(stack: unknown, message: unknown): string | undefined {
  const withoutMessage = wholeText(stack)?.replace(`: ${wholeText(message) ?? ''}\n`, '\n') ?? '';
  const lines = cut(withoutMessage, MAX_STACK_LENGTH).split('\n');
  const frames = lines.filter((line) => FRAME.test(line)).join('\n');
  return frames.replace(/(\/\/)[^\s/]*@|\?.*?(?=(:\d+:\d+)?\)?$)/gm, '$1') || undefined;
}
