// Encoders have many spellings for one text, and nest. So the text is decoded, and no spelling is listed.

/** A text with some of its escapes undone. */
export interface Reading {
  text: string;
  /** Where the character at this index begins in the text as it was written. */
  origin(index: number): number;
}

interface Encoding {
  mark: string;
  /** Matches the escape of one character. */
  escapes: RegExp;
  decode(escape: string): string;
}

/** Enough for any five encoders, one inside another. */
const MAX_READINGS = 64;

const CONTROLS: Record<string, string> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t' };

// Each is undone alone, since a secret in JSON may itself hold `%20`, and one in a URL may hold `\n`.
const ENCODINGS: Encoding[] = [
  {
    mark: '%',
    // Two, three or four bytes of UTF-8; else one byte, or the `%u20AC` of JavaScript's `escape`.
    escapes:
      /%[cd][\da-f]%[89ab][\da-f]|%e[\da-f](?:%[89ab][\da-f]){2}|%f[0-4](?:%[89ab][\da-f]){3}|%[\da-f]{2}|%u[\da-f]{4}/gi,
    decode(escape) {
      try {
        return escape.length === 3 ? unescape(escape) : decodeURIComponent(escape);
      } catch {
        return unescape(escape);
      }
    },
  },
  {
    mark: '\\',
    // JSON's escapes, and the `\x1b` and `\'` of Node's `inspect`.
    escapes: /\\(?:u[\da-fA-F]{4}|x[\da-fA-F]{2}|["'\\/bfnrt])/g,
    decode(escape) {
      if (escape.length > 2) return String.fromCharCode(parseInt(escape.slice(2), 16));
      return CONTROLS[escape.charAt(1)] ?? escape.charAt(1);
    },
  },
  {
    mark: '+\n',
    // Node's `inspect` quotes each line of a long text apart, and joins them with `+`. A form writes a space as `+` too.
    escapes: /['"`][ +]\+\n[ +]*['"`]/g,
    decode: () => '',
  },
];

/** The text itself, and all that undoing the escapes of URLs, JSON and `inspect` makes of it. `undefined` if they are nested too deep. */
export function readingsOf(text: string): Reading[] | undefined {
  const readings: Reading[] = [{ text, origin: (index) => index }];
  // The loop also visits what it adds.
  for (const reading of readings) {
    for (const encoding of ENCODINGS) {
      if (!reading.text.includes(encoding.mark)) continue;
      const decoded = undo(encoding, reading);
      if (!readings.some((known) => known.text === decoded.text)) readings.push(decoded);
    }
    if (readings.length > MAX_READINGS) return undefined;
  }
  return readings;
}

function undo({ escapes, decode }: Encoding, encoded: Reading): Reading {
  /** For each character of the result, its index in `encoded`. */
  const sources: number[] = [];
  let next = 0;
  const text = encoded.text.replace(escapes, (escape: string, start: number) => {
    const character = decode(escape);
    while (next < start) sources.push(next++);
    for (let unit = 0; unit < character.length; unit++) sources.push(start);
    next = start + escape.length;
    return character;
  });
  return { text, origin: (index) => encoded.origin(sources[index] ?? next + index - sources.length) };
}
