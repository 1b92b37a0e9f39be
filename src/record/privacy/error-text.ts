// A provider's error may quote anything: a value, the context, a URL with its key. So only its plain words go out.
// In an outage every evaluation fails, with the same few messages and stacks, so what they come to is remembered.
import { rememberRecent } from '../../support/memo.js';
import { cut, MAX_TEXT_LENGTH, toText, wholeText } from '../../support/text.js';
import { leavesOf } from './leaves.js';
import { isWords } from './plain.js';

const MAX_STACK_LENGTH = 16_384;
/** A longer stack is not remembered. */
const USUAL_STACK_LENGTH = 4096;

/** From a quotation mark to its match. A mark is no match if it is escaped, or if the next one closes something too. */
const QUOTATION = /\B(['"`])(?:\\.|.)*?(?:\1\B(?![^'"`]*\w\1\B)|$)/;
/** From the first bracket to the last, or to the end. */
const BRACKETS = /[[{<“‘«](?:.*[\]}>”’»]|.*)/;
/** What stands between spaces, with the spaces before it. The groups of a long number are one piece. */
const PIECE = /* @__PURE__ */ new RegExp(`\\s*(?:${QUOTATION.source}|${BRACKETS.source}|\\d (?=\\d)|\\S)+`, 'gs');
const PUNCTUATION = /^\(|[.,:;!?)]{1,3}$|^[-=]$/g;
/** In a script that has no spaces, each letter is a word. */
const WORD = /\p{Lo}|[\p{Ll}\p{Lu}\p{M}\p{N}]+/gu;
/** These give nothing away, and a sentence without them says the opposite. */
const NEGATION = /^([Nn](ot?|one|or|ever|either|othing)|[Cc]annot|[Ww]ithout|[Uu]nable|[A-Za-z][a-z]{1,5}n['’]t)$/;
/** As V8 writes one, and as Firefox and Safari do. */
const FRAME = /^ +at .*(:\d+:\d+|<anonymous>|native|index \d+)\)?$|^[^\s@]*@\w+:\/\/\S+:\d+:\d+$/;

/** Gives an error's message with `…` in place of all that may not go out. */
export type Censor = (message: unknown) => string | undefined;

interface Piece {
  text: string;
  /** The text without its punctuation, and that without its quotes. */
  spellings: string[];
  /** Absent if it is not plain. */
  words: string[] | undefined;
}

// A word that is cut ends in `…`, and so is not plain.
const piecesOf = /* @__PURE__ */ rememberRecent(
  (message) =>
    (message.match(PIECE) ?? []).map((text): Piece => {
      const bare = text.trimStart().replace(PUNCTUATION, '');
      const spellings = [bare, bare.replace(/^['"`[](.*)['"`\]]$/s, '$1')];
      if (bare === '' || NEGATION.test(bare)) return { text, spellings, words: [] };
      return { text, spellings, words: isWords(bare.replace(/\b['’]\b/, '')) ? wordsOf(bare) : undefined };
    }),
  MAX_TEXT_LENGTH,
);

/**
 * @param hidden values whose words may not go out, however plain
 * @param flagKey may go out, even in quotes
 * @returns `undefined` if the hidden values cannot all be read
 */
export function censorOf(hidden: unknown[], flagKey: string | undefined): Censor | undefined {
  const hiddenText = leavesOf(hidden)?.join(' ').normalize().toLowerCase();
  if (hiddenText === undefined) return undefined;
  let hiddenWords: Set<string> | undefined;
  const isHidden = (word: string): boolean =>
    hiddenText.includes(word) && (hiddenWords ??= new Set(wordsOf(hiddenText))).has(word);

  function censor(message: string): string {
    let shown = '';
    for (const { text, spellings, words } of piecesOf(message)) {
      if ((words && !words.some(isHidden)) || spellings.includes(flagKey as string)) shown += text;
      else if (!shown.endsWith('…')) shown += shown ? ' …' : '…';
    }
    return shown;
  }
  // A record and its exception mostly have the same message.
  let last: { message: unknown; shown: string | undefined } | undefined;
  return (message) => {
    if (!last || last.message !== message) last = { message, shown: censor(toText(message) ?? '') || undefined };
    return last.shown;
  };
}

function wordsOf(text: string): string[] {
  return text.normalize().toLowerCase().match(WORD) ?? [];
}

const framesIn = /* @__PURE__ */ rememberRecent((text) => {
  const lines = cut(text, MAX_STACK_LENGTH).split('\n');
  const frames = lines.filter((line) => FRAME.test(line)).join('\n');
  return frames.replace(/(\/\/)[^\s/]*@|\?.*?(?=(:\d+:\d+)?\)?$)/gm, '$1');
}, USUAL_STACK_LENGTH);

/** The frames of a stack, without the message that it begins with, and without the query or credentials of any URL. */
export function framesOf(stack: unknown, message: unknown): string | undefined {
  const whole = wholeText(stack) ?? '';
  const heading = `: ${wholeText(message) ?? ''}\n`;
  const start = whole.indexOf(heading);
  return framesIn(start < 0 ? whole : whole.slice(start + heading.length)) || undefined;
}
