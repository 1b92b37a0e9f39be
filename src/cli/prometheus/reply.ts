// A large reply takes ten times its size once it is parsed. So its series are cut out and handed on one by one.

/** The reply, its `data`, and the list `result` are around each series. */
const DEPTH_OF_SERIES = 3;
const [QUOTE, BACKSLASH, OPEN_OBJECT, CLOSE_OBJECT, OPEN_LIST, CLOSE_LIST] = Buffer.from('"\\{}[]');

export class ReplyReader {
  private readonly rest: Buffer[] = [];
  private series: Buffer[] | undefined;
  private depth = 0;
  private isInText = false;
  private isEscaped = false;

  constructor(private readonly onSeries: ((json: string) => void) | undefined) {}

  take(piece: Buffer): void {
    let start = 0;
    for (let index = 0; this.onSeries && index < piece.length; index++) {
      const byte = piece[index];
      if (this.isEscaped) this.isEscaped = false;
      else if (byte === QUOTE) this.isInText = !this.isInText;
      else if (this.isInText) this.isEscaped = byte === BACKSLASH;
      else if (byte === OPEN_LIST) this.depth++;
      else if (byte === CLOSE_LIST) this.depth--;
      else if (byte === OPEN_OBJECT && this.depth++ === DEPTH_OF_SERIES) {
        // A copy, or it would keep the whole piece alive.
        this.rest.push(Buffer.from(`${piece.toString('latin1', start, index)}0`, 'latin1'));
        this.series = [];
        start = index;
      } else if (byte === CLOSE_OBJECT && --this.depth === DEPTH_OF_SERIES && this.series) {
        this.onSeries(Buffer.concat([...this.series, piece.subarray(start, index + 1)]).toString());
        this.series = undefined;
        start = index + 1;
      }
    }
    (this.series ?? this.rest).push(piece.subarray(start));
  }

  /** The reply, with a 0 in place of each series that was handed on. */
  text(): string {
    return Buffer.concat(this.rest).toString();
  }
}

export function parse<T>(json: string): T | undefined {
  try {
    return JSON.parse(json) as T;
  } catch {
    return undefined;
  }
}

/** What a server says as it refuses: in Prometheus's JSON, in Google's, or as plain text or HTML. */
export function wordsOf(body: string): string {
  type Refusal = { error?: string | { message?: string }; message?: string } | null;
  const json = parse<Refusal | Refusal[]>(body);
  if (json === undefined) return body.replace(/<(style|script|title)\b.*?<\/\1>|<[^<>]*>/gis, ' ').trim();
  const { error, message } = [json].flat()[0] ?? {};
  const words = (typeof error === 'object' ? (error?.message ?? error) : error) ?? message ?? json;
  return typeof words === 'string' ? words : JSON.stringify(words).replace(/^(\{\}|null)$/, '');
}
