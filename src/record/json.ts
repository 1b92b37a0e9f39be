import { cut } from './text.js';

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
    if (value === undefined || typeof value === 'function' || typeof value === 'symbol') return false;
    this.text += prefix;
    if (typeof value === 'string' || typeof value === 'bigint') this.text += this.quote(String(value));
    else if (typeof value === 'number') this.text += Number.isFinite(value) ? value : 'null';
    else if (typeof value === 'boolean' || value === null) this.text += value;
    else if (this.ancestors.includes(value)) this.text += '"[Circular]"';
    else {
      this.ancestors.push(value);
      if (Array.isArray(value)) this.writeArray(value);
      else this.writeObject(value as Record<string, unknown>);
      this.ancestors.pop();
    }
    return true;
  }

  private writeArray(items: unknown[]): void {
    this.text += '[';
    for (let index = 0; index < items.length && this.text.length <= this.limit; index++) {
      const comma = index === 0 ? '' : ',';
      if (!this.write(comma, index, items[index])) this.text += `${comma}null`;
    }
    this.text += ']';
  }

  private writeObject(object: Record<string, unknown>): void {
    this.text += '{';
    let comma = '';
    for (const key of Object.keys(object)) {
      if (this.text.length > this.limit) break;
      if (this.write(`${comma}${this.quote(key)}:`, key, object[key])) comma = ',';
    }
    this.text += '}';
  }

  private quote(text: string): string {
    const room = Math.max(0, this.limit - this.text.length);
    return JSON.stringify(text.length > room ? text.slice(0, room) : text);
  }
}

/** What `JSON.stringify` writes in place of an object: the result of `toJSON`, or the primitive in a box. */
function unwrap(object: object, key: string | number): unknown {
  const { toJSON } = object as { toJSON?: unknown };
  const value: unknown = typeof toJSON === 'function' ? toJSON.call(object, String(key)) : object;
  return value instanceof String || value instanceof Number || value instanceof Boolean ? value.valueOf() : value;
}
