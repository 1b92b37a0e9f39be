import { cut } from './text.js';

const SPACE = 0x20;
const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const FIRST_SURROGATE = 0xd800;

/**
 * `JSON.stringify`'s text, cut to `limit`. Unlike it, this stops reading at the limit, and writes a cycle as
 * `"[Circular]"` and a BigInt as a string. Returns `undefined` for a value that has no JSON form or cannot be read.
 */
export function boundedJson(value: unknown, limit: number): string | undefined {
  const writer = new JsonWriter(limit);
  try {
    return writer.write('', '', value) ? cut(writer.text, limit) : undefined;
  } catch {
    // A getter or a `toJSON` threw. The record is still worth having without its value.
    return undefined;
  }
}

class JsonWriter {
  text = '';
  private readonly ancestors: object[] = [];

  constructor(private readonly limit: number) {}

  /** Writes `prefix` and the value. Writes neither, and returns false, if JSON leaves the value out. */
  write(prefix: string, key: string | number, raw: unknown): boolean {
    const value = typeof raw === 'object' && raw !== null ? unwrap(raw, key) : raw;
    if (typeof value !== 'object' || value === null) {
      const token = this.token(value);
      if (token !== undefined) this.text += prefix + token;
      return token !== undefined;
    }
    if (this.ancestors.includes(value)) {
      this.text += `${prefix}"[Circular]"`;
      return true;
    }
    this.ancestors.push(value);
    if (Array.isArray(value)) this.writeArray(prefix, value);
    else this.writeObject(prefix, value as Record<string, unknown>);
    this.ancestors.pop();
    return true;
  }

  private token(value: unknown): string | undefined {
    if (typeof value === 'string') return '"' + this.escape(value) + '"';
    if (typeof value === 'number') return Number.isFinite(value) ? '' + value : 'null';
    if (typeof value === 'boolean') return value ? 'true' : 'false';
    if (typeof value === 'bigint') return `"${value}"`;
    return value === null ? 'null' : undefined;
  }

  private writeArray(prefix: string, items: unknown[]): void {
    this.text += prefix + '[';
    for (let index = 0; index < items.length && this.text.length <= this.limit; index++) {
      const comma = index === 0 ? '' : ',';
      if (!this.write(comma, index, items[index])) this.text += `${comma}null`;
    }
    this.text += ']';
  }

  private writeObject(prefix: string, object: Record<string, unknown>): void {
    this.text += prefix + '{';
    let opening = '"';
    for (const key in object) {
      if (this.text.length > this.limit) break;
      if (!Object.prototype.hasOwnProperty.call(object, key)) continue;
      if (this.write(opening + this.escape(key) + '":', key, object[key])) opening = ',"';
    }
    this.text += '}';
  }

  /** Most text has nothing to escape, and looking is cheaper than a call of `JSON.stringify`. The row for a small object pays for this. */
  private escape(whole: string): string {
    const text = whole.length > this.limit ? whole.slice(0, this.limit) : whole;
    for (let index = 0; index < text.length; index++) {
      const code = text.charCodeAt(index);
      if (code < SPACE || code === QUOTE || code === BACKSLASH || code >= FIRST_SURROGATE)
        return JSON.stringify(text).slice(1, -1);
    }
    return text;
  }
}

/** What `JSON.stringify` writes in place of an object: the result of `toJSON`, or the primitive in a box. */
function unwrap(object: object, key: string | number): unknown {
  const { toJSON } = object as { toJSON?: unknown };
  const value: unknown = typeof toJSON === 'function' ? toJSON.call(object, String(key)) : object;
  return value instanceof String || value instanceof Number || value instanceof Boolean ? value.valueOf() : value;
}
