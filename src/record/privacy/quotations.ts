import { type Secret, withSpaces } from './secrets.js';

/** Where a text quotes a secret. */
export interface Quotation {
  start: number;
  end: number;
}

/** Each place before `until` at which the text begins to quote a secret, character for character. */
export type FindQuotations = (text: string, until?: number) => Quotation[];

/** With up to this many secrets, one search for each is the quickest way. */
const FEW_SECRETS = 32;
/** A longer one gets a search of its own, or it might be compared in full at every index. */
const MAX_SORTED_LENGTH = 1024;

export function quotationsOf(secrets: Secret[]): FindQuotations {
  const isAlone = ({ text }: Secret): boolean => secrets.length <= FEW_SECRETS || text.length > MAX_SORTED_LENGTH;
  const alone = secrets.filter(isAlone);
  const sorted = sort(secrets.filter((secret) => !isAlone(secret)));

  return (written, until = written.length) => {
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

    for (const secret of alone) searchFor(secret, text.slice(0, until + secret.text.length), check);
    if (sorted.length > 0) searchSorted(sorted, text, Math.min(until, text.length), check);
    return found;
  };
}

type OnMatch = (secret: Secret, start: number) => void;

function searchFor(secret: Secret, text: string, onMatch: OnMatch): void {
  // A long secret that overlaps itself, such as a run of one letter, would match at every index.
  const step = secret.where === 'anywhere' ? secret.text.length : 1;
  for (let at = text.indexOf(secret.text); at >= 0; at = text.indexOf(secret.text, at + step)) onMatch(secret, at);
}

interface SortedSecret extends Secret {
  /** The longest other secret that this one begins with. */
  prefix: SortedSecret | undefined;
}

function sort(secrets: Secret[]): SortedSecret[] {
  // The hidden secrets come last, and count in more places than a field with the same text.
  const distinct = [...new Map(secrets.map((secret) => [secret.text, secret])).values()];
  const sorted: SortedSecret[] = [];
  for (const { text, where } of distinct.sort((a, b) => (a.text < b.text ? -1 : 1))) {
    sorted.push({ text, where, prefix: longestPrefix(text, sorted.at(-1)) });
  }
  return sorted;
}

/** A context can hold thousands of ids. One binary search finds the longest that begins at an index. */
function searchSorted(sorted: SortedSecret[], text: string, until: number, onMatch: OnMatch): void {
  for (let start = 0; start < until; start++) {
    const rest = text.slice(start, start + MAX_SORTED_LENGTH);
    let low = 0;
    let high = sorted.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((sorted[middle] as SortedSecret).text <= rest) low = middle + 1;
      else high = middle;
    }
    for (let secret = longestPrefix(rest, sorted[low - 1]); secret; secret = secret.prefix) {
      onMatch(secret, start);
      // It covers the shorter ones.
      if (secret.where === 'anywhere') break;
    }
  }
}

/** @param before the last secret that sorts before the text. Every secret that the text begins with also begins that one. */
function longestPrefix(text: string, before: SortedSecret | undefined): SortedSecret | undefined {
  let secret = before;
  while (secret && !text.startsWith(secret.text)) secret = secret.prefix;
  return secret;
}
