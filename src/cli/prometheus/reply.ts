// A large reply takes ten times its size once it is parsed. So its series are handed on one by one, and not kept.
import { JSONParser, TokenizerError, TokenParserError, TokenType } from '@streamparser/json';
import { Broken } from './download.js';

/** Enough for the words of a refusal, also in a page. */
const MAX_START_LENGTH = 65_536;
/** What is held at once: one series, or a list of names. A hundred megabytes of heap take this much in any shape. */
const MAX_HELD = { tokens: 1_000_000, bytes: 16 * 2 ** 20, depth: 32 };
const NO_ANSWER = 'sent JSON that is too deep or too long to be a Prometheus API’s answer. Check the URL';

export class ReplyReader {
  /** The reply, without the series that were handed on. It stays `undefined` unless the reply is whole JSON. */
  json: unknown;
  /** How the reply begins, as text. */
  start = '';
  private parser: JSONParser | undefined;
  private readonly held = { tokens: 0, bytes: 0, depth: 0 };

  constructor(onSeries: ((series: unknown) => void) | undefined) {
    const { held } = this;
    this.parser = new JSONParser({ paths: onSeries ? ['$.data.result.*', '$'] : ['$'], stringBufferSize: 0 });
    this.parser.onValue = ({ value, parent }) => {
      if (parent === undefined) this.json = value;
      else onSeries?.(Array.isArray(parent) ? parent.pop() : value);
      held.tokens = held.bytes = 0;
    };
    this.parser.onToken = ({ token }) => {
      if (token === TokenType.LEFT_BRACKET || token === TokenType.LEFT_BRACE) held.depth++;
      else if (token === TokenType.RIGHT_BRACKET || token === TokenType.RIGHT_BRACE) held.depth--;
      if (++held.tokens > MAX_HELD.tokens || held.depth > MAX_HELD.depth) throw new Broken(NO_ANSWER);
    };
  }

  take(piece: Buffer): void {
    if (this.start.length < MAX_START_LENGTH) this.start += piece.toString();
    if (this.parser && (this.held.bytes += piece.length) > MAX_HELD.bytes) throw new Broken(NO_ANSWER);
    try {
      this.parser?.write(piece);
    } catch (error) {
      if (!(error instanceof TokenizerError || error instanceof TokenParserError)) throw error;
      this.parser = this.json = undefined;
    }
  }

  /** What a server says as it refuses: in Prometheus's JSON, in Google's, or as plain text or HTML. */
  words(): string {
    type Refusal = { error?: string | { message?: string }; message?: string } | null;
    const { json, start } = this;
    if (json === undefined) return start.replace(/<(style|script|title)\b.*?<\/\1>|<[^<>]*>/gis, ' ').trim();
    const { error, message } = ([json].flat()[0] as Refusal) ?? {};
    const words = (typeof error === 'object' ? (error?.message ?? error) : error) ?? message ?? json;
    return typeof words === 'string' ? words : JSON.stringify(words).replace(/^(\{\}|null)$/, '');
  }
}
