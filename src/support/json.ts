import { cut } from './text.js';

/** Up to about so many characters, `JSON.stringify` is safe and twice as quick. Each item counts as at least `ITEM`. */
const SMALL = 1024;
const ITEM = 8;

/**
 * `JSON.stringify`'s text, cut to `limit`. Unlike it, this stops reading at the limit, and writes a cycle as
 * `"[Circular]"` and a BigInt as a string. Returns `undefined` for a value that has no JSON form or cannot be read.
 */
export function boundedJson(root: unknown, limit: number): string | undefined {
  try {
    const text = roomAfter(root, SMALL) >= 0 ? JSON.stringify(root) : writeUpTo(root, limit);
    return text && cut(text, limit);
  } catch {
    // A getter or a `toJSON` threw. The record is still worth having without its value.
    return undefined;
  }
}

/** Takes a value's size off `room`. Anything but plain data takes all of it, and so in the end does a cycle. */
function roomAfter(value: unknown, room: number): number {
  if (typeof value === 'string') return room - value.length - ITEM;
  if (typeof value !== 'object' || value === null) return typeof value === 'bigint' ? -1 : room - ITEM;
  if ('toJSON' in value) return -1;
  room -= ITEM;
  if (Array.isArray(value)) {
    for (let index = 0; index < value.length && room >= 0; index++) room = roomAfter(value[index], room);
  } else if (value.constructor === Object) {
    for (const key in value) if (room < 0 || (room = roomAfter(value[key as never], room - key.length)) < 0) break;
  } else return -1;
  return room;
}

function writeUpTo(root: unknown, limit: number): string | undefined {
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

  return write('', '', root) ? text : undefined;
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
