import { cut } from './text.js';

/**
 * `JSON.stringify`'s text, cut to `limit`. Unlike it, this stops reading at the limit, and writes a cycle as
 * `"[Circular]"` and a BigInt as a string. Returns `undefined` for a value that has no JSON form or cannot be read.
 */
export function boundedJson(root: unknown, limit: number): string | undefined {
  let text = '';
  const ancestors: object[] = [];

  /** Writes `prefix` and the value. Writes neither, and returns false, if JSON leaves the value out. */
  function write(prefix: string, key: string | number, raw: unknown): boolean {
    const value = typeof raw === 'object' && raw !== null ? unwrap(raw, key) : raw;
    if (typeof value !== 'object' || value === null) {
      const token = tokenOf(value, limit);
      if (token !== undefined) text += prefix + token;
      return token !== undefined;
    }
    if (ancestors.includes(value)) return write(prefix, key, '[Circular]');
    ancestors.push(value);
    if (Array.isArray(value)) writeArray(prefix, value);
    else writeObject(prefix, value as Record<string, unknown>);
    ancestors.pop();
    return true;
  }

  function writeArray(prefix: string, items: unknown[]): void {
    text += `${prefix}[`;
    for (let index = 0; index < items.length && text.length <= limit; index++) {
      const comma = index === 0 ? '' : ',';
      if (!write(comma, index, items[index])) text += `${comma}null`;
    }
    text += ']';
  }

  function writeObject(prefix: string, object: Record<string, unknown>): void {
    text += `${prefix}{`;
    let comma = '';
    for (const key of Object.keys(object)) {
      if (text.length > limit) break;
      if (write(`${comma}${tokenOf(key, limit)}:`, key, object[key])) comma = ',';
    }
    text += '}';
  }

  try {
    return write('', '', root) ? cut(text, limit) : undefined;
  } catch {
    // A getter or a `toJSON` threw. The record is still worth having without its value.
    return undefined;
  }
}

function tokenOf(value: unknown, limit: number): string | undefined {
  return JSON.stringify(typeof value === 'string' || typeof value === 'bigint' ? String(value).slice(0, limit) : value);
}

/** What `JSON.stringify` writes in place of an object: the result of `toJSON`, or the primitive in a box. */
function unwrap(object: object, key: string | number): unknown {
  const { toJSON } = object as { toJSON?: unknown };
  const value: unknown = typeof toJSON === 'function' ? toJSON.call(object, String(key)) : object;
  return value instanceof String || value instanceof Number || value instanceof Boolean ? value.valueOf() : value;
}
