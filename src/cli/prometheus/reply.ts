// A large reply takes ten times its size once it is parsed. So its series are handed on one by one, and not kept.
import { JSONParser, TokenizerError, TokenParserError } from '@streamparser/json';

/** Enough for the words of a refusal, also in a page. */
const MAX_START_LENGTH = 65_536;

export class ReplyReader {
  /** The reply, without the series that were handed on. It stays `undefined` unless the reply is whole JSON. */
  json: unknown;
  /** How the reply begins, as text. */
  start = '';
  private parser: JSONParser | undefined;

  constructor(onSeries: ((series: unknown) => void) | undefined) {
    this.parser = new JSONParser({ paths: onSeries ? ['$.data.result.*', '$'] : ['$'], stringBufferSize: 0 });
    this.parser.onValue = ({ value, parent }) => {
      if (parent === undefined) this.json = value;
      else onSeries?.(Array.isArray(parent) ? parent.pop() : value);
    };
  }

  take(piece: Buffer): void {
    if (this.start.length < MAX_START_LENGTH) this.start += piece.toString();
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
