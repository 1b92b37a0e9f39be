const MAX_ENTRIES = 10_000;

/** The text of each string and number in the values, and of each object that has one. `undefined` if it is too large, or cannot be read. */
export function leavesOf(roots: unknown[]): string[] | undefined {
  if (roots.length > MAX_ENTRIES) return undefined;
  const leaves: string[] = [];
  const values = [...roots];
  /** So that a cycle ends. */
  const seen = new Set<object>();
  try {
    // The loop also visits what it adds.
    for (const value of values) {
      if (typeof value === 'string' || typeof value === 'number' || typeof value === 'bigint') {
        if (value !== '') leaves.push(String(value));
      } else if (typeof value === 'object' && value !== null && !seen.has(value)) {
        seen.add(value);
        const children = childrenOf(value);
        if (values.length + children.length > MAX_ENTRIES) return undefined;
        values.push(...children);
      }
    }
  } catch {
    return undefined;
  }
  return leaves;
}

function childrenOf(object: object): unknown[] {
  if (Array.isArray(object)) return Object.values(object);
  const members = object instanceof Map || object instanceof Set ? [...object.values()] : Object.values(object);
  return [...members, ...[resultOf(object, 'toJSON'), resultOf(object, 'toString')].filter(Boolean)];
}

/** A date, a URL or a database's id keeps its text out of sight, and gives it only to these methods. */
function resultOf(object: object, name: 'toJSON' | 'toString'): unknown {
  try {
    const method = (object as Record<string, unknown>)[name];
    return typeof method === 'function' && method !== Object.prototype.toString ? method.call(object) : undefined;
  } catch {
    // Then no provider can have quoted it either.
    return undefined;
  }
}
